import { col, type DataFrame, max, when, xxhash64 } from "#spark-connect";

/** A pass remembers its product by this, since Spark would sort every tap to take the maximum of a text. */
export const productHash = when(col("product").isNotNull(), xxhash64("product"));

/** Gives passes their `product` back. */
export function withProducts(passes: DataFrame, used: DataFrame): DataFrame {
  const names = used.groupBy(productHash.alias("product_hash")).agg(max("product").alias("product"));
  return passes.join(names, ["product_hash"], "left");
}
