// The rules need only sums of a pass's taps: of those before the period (`opening`), and of all to its end (`closing`).
import { toCents } from "#money";
import { type Column, coalesce, col, count, lit, named, sum } from "#spark-connect";
import { tripsUsedBy } from "./shares.ts";
import { tripsOf, type Weighting, weightOf } from "./trips.ts";
import { signedFare } from "./wallets.ts";

export const SUMS = ["taps", "weight", "used", "fares"];
const MOMENTS = ["opening", "closing"] as const;
export type Moment = (typeof MOMENTS)[number];

/** Aggregates over some of one operator's taps on a pass, named as if no tap came before them. */
export function operatorSums(weighting: Weighting): Column[] {
  return named({
    closing_taps: count(),
    closing_weight: coalesce(sum(weightOf(weighting)), lit(0n)),
    closing_used: coalesce(sum(tripsUsedBy(weighting)), lit(0n)),
    closing_fares: coalesce(toCents(sum(signedFare())), lit(0n)),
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
