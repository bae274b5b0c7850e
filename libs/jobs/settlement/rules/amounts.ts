import { day, type Period } from "#definition";
import { percentOfAmount, splitAmount } from "#money";
import { type Column, col, type DataFrame, lit, named, sum, when } from "#spark-connect";
import { AGENT_KEY, CONTRACT_KEY, PAIR_KEY, PERSON_KEY, TAX_KEY } from "./keys.ts";
import type { Terms } from "./terms.ts";

/** Each contract's total for a concept, split between its agents by share. */
export function splitAccruals(accruals: DataFrame, pairs: DataFrame, currency?: string): DataFrame {
  const group = [...CONTRACT_KEY, "concept"];
  const split = { amount: col("amount"), weight: col("share"), group, tieBreak: ["rank", ...PERSON_KEY], currency };
  return accruals
    .groupBy(...group)
    .agg(sum("amount").alias("amount"))
    .join(pairs.select(...PAIR_KEY, "rank", "share"), CONTRACT_KEY, "inner")
    .transform(splitAmount("gross", split))
    .select(...PAIR_KEY, "concept", "amount", "rank", "share", "gross");
}

export function grossBy(key: readonly string[], shares: DataFrame): DataFrame {
  return shares.groupBy(...key).agg(total("gross"));
}

/** Rounded once for each distinct rate of an agent, as on an invoice, and not once for each contract. */
export function taxLines(byContract: DataFrame, rates: DataFrame, terms: Terms, currency?: string): DataFrame {
  const earnings = byContract.join(rates, PAIR_KEY, "inner");
  const lines = (kind: string, taxType: Column, percent: string): DataFrame =>
    earnings.select(
      ...AGENT_KEY,
      ...named({ kind: lit(kind), tax_type: taxType, percent: col(percent), base: col("gross") }),
    );
  return lines("tax", col("tax_type"), "tax_percent")
    .unionByName(lines("withholding", incomeTaxType(terms), "withholding_percent"))
    .groupBy(...TAX_KEY)
    .agg(total("base"))
    .withColumn("amount", percentOfAmount(col("base"), col("percent"), currency));
}

/** The same on all of an agent's contracts, since it follows from who the agent is. A legal entity has none. */
function incomeTaxType({ residentTaxType, nonResidentTaxType }: Terms): Column {
  const withholdingCase = col("withholding_case");
  return when(withholdingCase.rlike("^resident_"), lit(residentTaxType)).when(
    withholdingCase.rlike("^non_resident_"),
    lit(nonResidentTaxType),
  );
}

export function agentTotals(lines: DataFrame, period: Period): DataFrame {
  const totalOf = (kind: string, amount: string): Column =>
    sum(when(col("kind").eq(kind), col(amount))).cast("decimal(18,2)");
  return lines
    .groupBy(...AGENT_KEY)
    .agg(
      ...named({
        gross: totalOf("tax", "base"),
        tax: totalOf("tax", "amount"),
        withholding: totalOf("withholding", "amount"),
      }),
    )
    .select(
      ...AGENT_KEY,
      ...named({ period_start: day(period.firstDay), period_end: day(period.lastDay) }),
      ...["gross", "tax", "withholding"],
      col("gross").plus(col("tax")).minus(col("withholding")).alias("net"),
    );
}

function total(amount: string): Column {
  return sum(amount).cast("decimal(18,2)").alias(amount);
}
