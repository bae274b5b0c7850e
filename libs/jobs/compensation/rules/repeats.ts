// Rows that were delivered twice count once. Finding them shuffles eight bytes a tap, not the taps.
import { col, concat, count, type DataFrame, lit, max, min, rowNumber, Window, xxhash64 } from "#spark-connect";

const SAME_TAP = ["pass_id", "transaction_id", "validated_at", "operator", "passengers", "fare", "is_transfer"];
const OTHER_COLUMNS = ["price", "pass_type", "trips_included", "seller", "product", "sold_at", "line"];

const idHash = xxhash64("pass_id", "transaction_id").alias("id_hash");

/** Two ids that merely share a hash come out too, and are told apart again by `mergeEqualRows`. */
export function repeatedIdHashes(rows: DataFrame): DataFrame {
  return rows
    .select(idHash)
    .repartition("id_hash")
    .groupBy("id_hash")
    .agg(count().alias("copies"))
    .filter(col("copies").gt(1))
    .select("id_hash");
}

export function rowsWith(hashes: DataFrame, rows: DataFrame, how: "semi" | "anti"): DataFrame {
  return rows
    .select(...SAME_TAP, ...OTHER_COLUMNS, idHash)
    .join(hashes, ["id_hash"], how)
    .drop("id_hash");
}

export function mergeEqualRows(rows: DataFrame): DataFrame {
  return rows.groupBy(...SAME_TAP).agg(...OTHER_COLUMNS.map((name) => max(name).alias(name)));
}

/** Passes in which one transaction id stands for different taps, each with the first such id. */
export function reusedIds(repeats: DataFrame): DataFrame {
  return mergeEqualRows(repeats)
    .groupBy("pass_id", "transaction_id")
    .agg(count().alias("taps"))
    .filter(col("taps").gt(1))
    .groupBy("pass_id")
    .agg(concat(lit("transaction "), min("transaction_id")).alias("detail"));
}

/** One row for each copy that was dropped. */
export function droppedCopies(repeats: DataFrame): DataFrame {
  const copy = rowNumber().over(Window.partitionBy(...SAME_TAP).orderBy("pass_id"));
  return repeats.select(copy.alias("copy")).filter(col("copy").gt(1));
}
