import { type Column, col, decimal, max, min, named, when } from "#spark-connect";
import type { Terms } from "./terms.ts";

// Sail takes the type of a `when` from its first branch, so this must have the type of a rate.
const NO_PERCENT = decimal("0").cast("decimal(7,4)");

/** Aggregates over rates in force. Two of them are harmless while they agree. */
export function percentColumns(prefix: string): Column[] {
  return named({ [`${prefix}_rate`]: max("percent"), [`${prefix}_rate_differs`]: min("percent").neq(max("percent")) });
}

/** The rate that was found, or 0 where none is needed. A missing one stays empty unless it may count as 0. */
export function percentOf(prefix: string, isNeeded: Column, { missingRate }: Terms): Column {
  const rate = col(`${prefix}_rate`);
  return when(isNeeded.not(), NO_PERCENT)
    .when(rate.isNotNull(), rate)
    .otherwise(missingRate === "zero" ? NO_PERCENT : null);
}
