import { join } from "node:path";
import { Dice, fromMarchFirst } from "#jobs";
import {
  type Column,
  col,
  concat,
  type DataFrame,
  lag,
  lit,
  named,
  type SparkSession,
  sum,
  Window,
  when,
} from "#spark-connect";
import { asParquet, type Benchmark } from "./harness.ts";

const TAPS = 10_000_000;
const TAPS_PER_PASS = 20;
const OPERATORS = ["TITSA", "MTSA", "TLE"];
const MARCH_SECONDS = 31 * 86_400;
export const argsOf = (folder: string): string[] => ["compensation", "--period", "2026-03", "--input", folder];

function perOperator(prefix: string, make: (operator: string) => Column): Record<string, Column> {
  return Object.fromEntries(OPERATORS.map((operator) => [`${prefix}_${operator}`, make(operator)]));
}

export interface Network {
  taps: number;
  passes?: number;
  /** Each pass sees three of them. */
  operators?: number;
  /** Months before March, on passes of their own. */
  monthsAgo?: number;
  /** Months after March, in each of which half of the passes are those of the month before. */
  monthsLater?: number;
}

/** In order of time, so a pass's taps lie far apart, and with every column of a network's export. */
export function networkLog(spark: SparkSession, network: Network): DataFrame {
  const { taps, passes = Math.ceil(taps / TAPS_PER_PASS), operators, monthsAgo = 0, monthsLater } = network;
  const secondsLater = (Date.UTC(2026, 2 + (monthsLater ?? 0)) - Date.UTC(2026, 2)) / 1000;
  const seconds = monthsLater === undefined ? MARCH_SECONDS : 28 * 86_400;
  const tap = new Dice(1, col("id"));
  const pass = new Dice(1, col("pass"));
  const operator = operators
    ? concat(lit("O"), pass.roll("home", operators).plus(tap.roll("operator", 3)).mod(operators).cast("string"))
    : tap.oneOf("operator", OPERATORS);
  return spark
    .range(taps, 4)
    .withColumn("pass", tap.roll("pass", passes).plus(monthsAgo * passes + (monthsLater ?? 0) * Math.floor(passes / 2)))
    .select(
      ...named({
        pass_id: col("pass").plus(1_000_000).cast("string"),
        price: pass.oneOf("price", ["38.00", "30.00", "19.95", "9.50"]).cast("decimal(18,2)"),
        transaction_id: col("id")
          .plus((monthsLater ?? 0) * taps)
          .cast("string"),
        validated_at: fromMarchFirst(
          col("id")
            .times(seconds)
            .div(taps)
            .plus(secondsLater - monthsAgo * MARCH_SECONDS),
        ),
        operator,
        passengers: when(tap.chance("group", 8), 2).otherwise(1),
        pass_type: lit("period"),
        is_transfer: tap.chance("transfer", 10),
        product: pass.oneOf("price", ["MONTH", "YOUTH", "SENIOR", "WEEK"]),
        sold_at: fromMarchFirst(pass.roll("sold", 5 * 86_400).negate()),
        line: concat(lit("L"), tap.roll("line", 20).cast("string")),
      }),
    );
}

export const compensation: Benchmark = {
  defaultScale: 1,
  size: (scale) => `${(TAPS * scale).toLocaleString("en")} taps`,

  generate: asParquet((spark, scale) => ({ validations: networkLog(spark, { taps: Math.ceil(TAPS * scale) }) })),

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

  inDuckDb: `select *, price::double / riders as value, ${OPERATORS.map((name) => `value * sum((operator = '${name}')::int) over pass as ${name}`)}
    from (select *, sum(passengers) over pass as riders from 'validations/*.parquet' window pass as (partition by pass_id order by transaction_id))
    window pass as (partition by pass_id order by transaction_id)`,

  variants: [
    {
      name: "ledger: false",
      args: (folder) => [...argsOf(folder), "--param", "ledger=false"],
      targets: { sail: 0.33, spark: 0.6 },
    },
    { name: "with the ledger", args: argsOf, targets: { sail: 1.5, spark: 1.5 } },
  ],
};
