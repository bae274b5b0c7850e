import { type Column, callFunction, when } from "#spark-connect";
import { hasCents } from "#wording";
import { fromCents } from "./cents.ts";
import { castExactly } from "./exact.ts";

/**
 * `amount × percent / 100`, rounded once, half away from zero, to the cent, or to the whole unit in a `currency`
 * without decimals. The amount may have ten decimals and the percent six; with more, the query fails.
 */
export function percentOfAmount(amount: Column, percent: Column, currency?: string): Column {
  // Their product has 38 digits, the most that the engines multiply without rounding.
  const base = castExactly(
    amount,
    "decimal(26,10)",
    "percentOfAmount takes an amount below 10^16 with at most 10 decimals. Round it first.",
  );
  const rate = castExactly(
    percent,
    "decimal(11,6)",
    "percentOfAmount takes a percent below 100000 with at most 6 decimals. Round it first.",
  );
  return fromCents(callFunction("round", base.times(rate), hasCents(currency) ? 0 : -2));
}

export function withSignOf(signed: Column, magnitude: Column): Column {
  return when(signed.lt(0), magnitude.negate()).otherwise(magnitude);
}
