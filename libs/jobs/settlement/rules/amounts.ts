import type { Period } from "#definition";
import { percentOfAmount, splitAmount } from "#money";
import { type Column, col, type DataFrame, lit, named, sum } from "#spark-connect";
import { AGENT_KEY, CONTRACT_KEY, PAIR_KEY, PERSON_KEY } from "./keys.ts";

/** Each contract's total for a concept, split between its agents by share. */
export function splitAccruals(accruals: DataFrame, pairs: DataFrame): DataFrame {
  const group = [...CONTRACT_KEY, "concept"];
  const split = { amount: col("amount"), weight: col("share"), group, tieBreak: ["rank", ...PERSON_KEY] };
  return accruals
    .groupBy(...group)
    .agg(sum("amount").alias("amount"))
    .join(pairs.select(...PAIR_KEY, "rank", "share"), CONTRACT_KEY, "inner")
    .transform(splitAmount("gross", split))
    .select(...PAIR_KEY, "concept", "gross");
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
