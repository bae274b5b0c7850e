import { abs, type Column, lit, when } from "#spark-connect";
import { fromCents, toCents } from "./cents.ts";
import { roundedHalfUp } from "./fraction.ts";

/** `amount × percent / 100`, rounded half away from zero to the cent, for a percent from 0 to 100 with four decimals. */
export function percentOfAmount(amount: Column, percent: Column): Column {
  const millionths = percent.cast("decimal(18,4)").times(10_000).cast("bigint");
  return fromCents(
    withSignOf(amount, roundedHalfUp({ cents: toCents(abs(amount)), part: millionths, whole: lit(1_000_000n) })),
  );
}

export function withSignOf(signed: Column, magnitude: Column): Column {
  return when(signed.lt(0), magnitude.negate()).otherwise(magnitude);
}
