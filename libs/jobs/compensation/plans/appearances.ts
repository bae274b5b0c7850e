import { col, count, type DataFrame, rowNumber, Window } from "#spark-connect";
import { TAP_ORDER } from "../rules/index.ts";

/** The few passes in which the time does not say which operator came first. */
export function tiedAppearances(tallies: DataFrame): DataFrame {
  return tallies
    .groupBy("pass_id", "first_at")
    .agg(count().alias("operators"))
    .filter(col("operators").gt(1))
    .select("pass_id");
}

export function withFirstIds(tallies: DataFrame, taps: DataFrame, tiedPasses: DataFrame): DataFrame {
  const firstIds = taps
    .join(tiedPasses, ["pass_id"], "semi")
    .withColumn("place", rowNumber().over(Window.partitionBy("pass_id", "operator").orderBy(...TAP_ORDER)))
    .filter(col("place").eq(1))
    .select("pass_id", "operator", col("transaction_id").alias("first_id"));
  return tallies
    .drop("price", "trips_included", "last_opening_at", "last_published_at", "product_hash", "sold_at")
    .join(firstIds, ["pass_id", "operator"], "left");
}
