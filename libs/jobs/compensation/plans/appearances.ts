import { col, count, type DataFrame, rowNumber, Window } from "#spark-connect";
import { TAP_ORDER } from "../rules/index.ts";

/** The few passes in which the time does not say which operator came first. */
export function tiedAppearances(sums: DataFrame): DataFrame {
  return sums
    .groupBy("pass_id", "is_history", "first_at")
    .agg(count().alias("operators"))
    .filter(col("operators").gt(1))
    .select("pass_id");
}

export function withFirstIds(sums: DataFrame, taps: DataFrame, tiedPasses: DataFrame): DataFrame {
  const firstIds = taps
    .join(tiedPasses, ["pass_id"], "semi")
    .withColumn("place", rowNumber().over(Window.partitionBy("pass_id", "operator").orderBy(...TAP_ORDER)))
    .filter(col("place").eq(1))
    .select("pass_id", "operator", col("transaction_id").alias("first_id"));
  return sums.join(firstIds, ["pass_id", "operator"], "left");
}
