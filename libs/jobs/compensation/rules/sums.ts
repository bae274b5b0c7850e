// The rules need only sums of a pass's taps: of those before the period (`opening`), and of all to its end (`closing`).
import type { Period } from "#definition";
import { toCents } from "#money";
import { type Column, coalesce, col, count, lit, max, min, named, sum, when } from "#spark-connect";
import { isBefore, isInPeriods } from "./period.ts";
import { tripsUsedBy } from "./shares.ts";
import { tripsOf, type Weighting, weightOf } from "./trips.ts";
import { signedFare } from "./wallets.ts";

const MOMENTS = ["opening", "closing"] as const;
export type Moment = (typeof MOMENTS)[number];

/** Aggregates over one operator's taps on a pass. */
export function operatorSums(period: Period, weighting: Weighting): Column[] {
  return MOMENTS.flatMap((moment) => {
    const soFar = (value: Column): Column => (moment === "opening" ? when(isBefore(period), value) : value);
    return named({
      [`${moment}_taps`]: count(soFar(lit(1))),
      [`${moment}_weight`]: coalesce(sum(soFar(weightOf(weighting))), lit(0n)),
      [`${moment}_used`]: coalesce(sum(soFar(tripsUsedBy(weighting))), lit(0n)),
      [`${moment}_fares`]: coalesce(toCents(sum(soFar(signedFare()))), lit(0n)),
    });
  });
}

/** Aggregates over the same taps: the first, the last before the period, and the last in a published period. */
export function tapTimes(period: Period, publishedPeriods: readonly string[]): Column[] {
  const time = col("validated_at");
  return named({
    first_at: min(time),
    last_opening_at: max(when(isBefore(period), time)),
    last_published_at: max(when(isInPeriods(time, publishedPeriods), time)),
  });
}

/** Aggregates over a pass's operators. */
export const passSums: Column[] = MOMENTS.flatMap((moment) =>
  named({
    [`${moment}_pass_taps`]: sum(`${moment}_taps`),
    [`${moment}_total_trips`]: sum(tripsOf(col(`${moment}_weight`))),
    [`${moment}_pass_used`]: sum(`${moment}_used`),
  }),
);

export const hasTapInPeriod = col("closing_pass_taps").gt(col("opening_pass_taps"));
