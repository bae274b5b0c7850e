// Finding repeated rows shuffles eight bytes a tap, not the taps.
import { col, count, type DataFrame, xxhash64 } from "#spark-connect";
import { OTHER_COLUMNS, SAME_TAP } from "../rules/index.ts";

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
