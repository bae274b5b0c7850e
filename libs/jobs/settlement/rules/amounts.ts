import type { Period } from "#definition";
import { fromCents, percentOfAmount, splitBetweenRows, toCents, withSignOf } from "#money";
import { abs, type Column, col, type DataFrame, lit, named, sum, Window } from "#spark-connect";
import { AGENT_KEY, CONTRACT_KEY, PAIR_KEY, PERSON_KEY } from "./keys.ts";

/** A share has four decimals, so this is a whole number. */
const WEIGHT = col("share").times(10_000).cast("bigint");

/**
 * Each contract's total for a concept, split between its agents by share. A clawback is split as the same positive
 * amount would be, so it takes back exactly what that paid.
 */
export function splitAccruals(accruals: DataFrame, pairs: DataFrame): DataFrame {
  const group = [...CONTRACT_KEY, "concept"];
  const part = splitBetweenRows({
    cents: abs("cents"),
    weight: col("weight"),
    totalWeight: col("total_weight"),
    group,
    tieBreak: ["rank", ...PERSON_KEY],
  });
  const weighted = pairs
    .select(...PAIR_KEY, "rank", WEIGHT.alias("weight"))
    .withColumn("total_weight", sum("weight").over(Window.partitionBy(...CONTRACT_KEY)));
  return accruals
    .groupBy(...group)
    .agg(toCents(sum("amount")).alias("cents"))
    .join(weighted, CONTRACT_KEY, "inner")
    .withColumn("part", part)
    .select(...PAIR_KEY, "concept", fromCents(withSignOf(col("cents"), col("part"))).alias("gross"));
}

export function grossBy(key: readonly string[], shares: DataFrame): DataFrame {
  return shares.groupBy(...key).agg(total("gross"));
}

/** Rounded once for each distinct rate of an agent, as on an invoice, and not once for each contract. */
export function roundedPerRate(earnings: DataFrame, percent: string, ...rateKey: string[]): DataFrame {
  return grossBy([...AGENT_KEY, ...rateKey, percent], earnings)
    .groupBy(...AGENT_KEY)
    .agg(
      total("gross"),
      sum(percentOfAmount(col("gross"), col(percent)))
        .cast("decimal(18,2)")
        .alias("amount"),
    );
}

export function agentTotals(byContract: DataFrame, rates: DataFrame, period: Period): DataFrame {
  const earnings = byContract.join(rates, PAIR_KEY, "inner");
  const tax = roundedPerRate(earnings, "tax_percent", "tax_type").select(
    ...AGENT_KEY,
    "gross",
    col("amount").alias("tax"),
  );
  const withholding = roundedPerRate(earnings, "withholding_percent").select(
    ...AGENT_KEY,
    col("amount").alias("withholding"),
  );
  return tax
    .join(withholding, AGENT_KEY, "inner")
    .select(
      ...AGENT_KEY,
      ...named({ period_start: lit(period.firstDay).cast("date"), period_end: lit(period.lastDay).cast("date") }),
      ...["gross", "tax", "withholding"],
      col("gross").plus(col("tax")).minus(col("withholding")).alias("net"),
    );
}

function total(amount: string): Column {
  return sum(amount).cast("decimal(18,2)").alias(amount);
}
