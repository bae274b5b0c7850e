import { col, type DataFrame, lit, sum } from "#spark-connect";

/** The ledger's movements by day, operator and seller: all that the nets of a range of days need. */
export function dailyFlows(ledger: DataFrame, byPass: DataFrame, sellers: readonly string[]): DataFrame {
  const [only, another] = sellers;
  const sold =
    another === undefined
      ? ledger.withColumn("seller", lit(only ?? ""))
      : ledger.join(byPass.select("pass_id", "seller").distinct().hint("shuffle_hash"), ["pass_id"], "inner");
  return sold
    .groupBy(col("validated_at").cast("date").alias("day"), "operator", "seller")
    .agg(sum("movement").alias("movement"));
}
