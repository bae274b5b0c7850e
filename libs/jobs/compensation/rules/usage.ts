import type { Period } from "#definition";
import { col, count, type DataFrame, hour, max, named, sum, when, xxhash64 } from "#spark-connect";
import { isBefore } from "./taps.ts";

/** A pass remembers its product by this, since Spark would sort every tap to take the maximum of a text. */
export const productHash = when(col("product").isNotNull(), xxhash64("product"));

/** Gives passes their `product` back. */
export function withProducts(passes: DataFrame, used: DataFrame): DataFrame {
  const names = used.groupBy(productHash.alias("product_hash")).agg(max("product").alias("product"));
  return passes.join(names, ["product_hash"], "left");
}

/** Every tap of the period counts as one validation here, transfers and cancellations too. */
export function usage(taps: DataFrame, period: Period): DataFrame {
  return taps
    .filter(isBefore(period).not())
    .withColumns({ day: col("validated_at").cast("date"), hour: hour("validated_at") })
    .groupBy("operator", "product", "line", "day", "hour")
    .agg(...named({ validations: count(), passengers: sum("passengers") }));
}
