import { join } from "node:path";
import { Dice, fromMarchFirst } from "#jobs";
import { type Column, col, concat, lag, lit, named, sum, Window, when } from "#spark-connect";
import { asParquet, type Benchmark } from "./harness.ts";

const TAPS = 10_000_000;
const TAPS_PER_PASS = 20;
const OPERATORS = ["TITSA", "MTSA", "TLE"];
const MARCH_SECONDS = 31 * 86_400;
const argsOf = (folder: string): string[] => ["compensation", "--period", "2026-03", "--input", folder];

function perOperator(prefix: string, make: (operator: string) => Column): Record<string, Column> {
  return Object.fromEntries(OPERATORS.map((operator) => [`${prefix}_${operator}`, make(operator)]));
}

export const compensation: Benchmark = {
  defaultScale: 1,
  size: (scale) => `${(TAPS * scale).toLocaleString("en")} taps`,

  // A network's log: in order of time, so a pass's taps lie far apart, and with every column of its export.
  generate: asParquet((spark, scale) => {
    const taps = Math.ceil(TAPS * scale);
    const tap = new Dice(1, col("id"));
    const pass = new Dice(1, col("pass"));
    const validations = spark
      .range(taps, 4)
      .withColumn("pass", tap.roll("pass", Math.ceil(taps / TAPS_PER_PASS)))
      .select(
        ...named({
          pass_id: col("pass").plus(1_000_000).cast("string"),
          price: pass.oneOf("price", ["38.00", "30.00", "19.95", "9.50"]).cast("decimal(18,2)"),
          transaction_id: col("id").cast("string"),
          validated_at: fromMarchFirst(col("id").times(MARCH_SECONDS).div(taps)),
          operator: tap.oneOf("operator", OPERATORS),
          passengers: when(tap.chance("group", 8), 2).otherwise(1),
          pass_type: lit("period"),
          is_transfer: tap.chance("transfer", 10),
          product: pass.oneOf("price", ["MONTH", "YOUTH", "SENIOR", "WEEK"]),
          sold_at: fromMarchFirst(pass.roll("sold", 5 * 86_400).negate()),
          line: concat(lit("L"), tap.roll("line", 20).cast("string")),
        }),
      );
    return { validations };
  }),

  baselineName: "plain windows",
  baseline(spark, folder) {
    const byTransaction = Window.partitionBy("pass_id").orderBy("transaction_id");
    const byRunningSum = Window.partitionBy("pass_id").orderBy("riders");
    return spark.read
      .parquet(join(folder, "validations"))
      .withColumn("riders", sum("passengers").over(byTransaction))
      .withColumn("value", col("price").cast("double").divide(col("riders")))
      .withColumns(
        perOperator("rides", (name) => sum(when(col("operator").eq(name), 1).otherwise(0)).over(byRunningSum)),
      )
      .withColumns(perOperator("share", (name) => col(`rides_${name}`).times(col("value"))))
      .withColumns(perOperator("previous", (name) => lag(`share_${name}`, 1, 0).over(byRunningSum)))
      .withColumns(perOperator("change", (name) => col(`share_${name}`).minus(col(`previous_${name}`))));
  },

  variants: [
    { name: "ledger: false", args: (folder) => [...argsOf(folder), "--param", "ledger=false"], target: 0.75 },
    { name: "with the ledger", args: argsOf, target: 2.5 },
  ],
};
