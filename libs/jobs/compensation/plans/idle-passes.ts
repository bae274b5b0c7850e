// Most of a network's history is of passes that no longer ride. They move no money, and need checking only against what
// was published for them. While their taps are the very ones that the last published job checked, that is already done.
import type { Period } from "#definition";
import { broadcast, col, count, type DataFrame, lit, named, type Row, sum, xxhash64 } from "#spark-connect";
import { isDuring, isInPeriods, numberOfPeriod, type Weighting, yearMonthOf } from "../rules/index.ts";

const WHAT_COUNTS = [
  "pass_id",
  "transaction_id",
  "validated_at",
  "operator",
  "passengers",
  "is_transfer",
  "price",
  "pass_type",
  "seller",
  "fare",
  "trips_included",
];
/** Above this many taps, their passes may be too many to send to every node. */
const MOST_TO_BROADCAST = 100_000_000;

/** All that a job's checks rest on besides its taps. */
export function basisOf({ weight, countTransfers }: Weighting, earlierJobs: readonly string[]): string {
  return JSON.stringify([weight, countTransfers, ...earlierJobs]);
}

/** One row for each month, with a sum that does not depend on the order of its taps. */
export function monthlyDigests(taps: DataFrame, basis: string): DataFrame {
  return taps
    .groupBy(yearMonthOf(col("validated_at")).cast("bigint").alias("month"))
    .agg(...named({ taps: count(), digest: sum(xxhash64(...WHAT_COUNTS).cast("decimal(19,0)")).cast("string") }))
    .withColumn("basis", lit(basis));
}

/** Whether the months up to `period` are those that its job saw, on the same basis. */
export function isAsChecked(months: readonly Row[], checked: readonly Row[], period: string, basis: string): boolean {
  const last = numberOfPeriod(period);
  const spelt = (rows: readonly Row[]): string =>
    String(
      rows
        .filter(({ month }) => Number(month) <= last)
        .map(({ month, taps, digest }) => `${month} ${taps} ${digest}`)
        .sort(),
    );
  return checked.length > 0 && checked.every((row) => row.basis === basis) && spelt(months) === spelt(checked);
}

/** The whole history of the passes with a tap in the period or in one of `doubted`. The rest is never sorted. */
export function ofRidingPasses(
  taps: DataFrame,
  period: Period,
  doubted: readonly string[],
  months: readonly Row[],
): DataFrame {
  const riding = taps
    .filter(isDuring(period).or(isInPeriods(col("validated_at"), doubted)))
    .select("pass_id")
    .distinct();
  const wanted = [period.name, ...doubted].map(numberOfPeriod);
  const size = months
    .filter(({ month }) => wanted.includes(Number(month)))
    .reduce((total, row) => total + Number(row.taps), 0);
  return taps.join(size <= MOST_TO_BROADCAST ? broadcast(riding) : riding, ["pass_id"], "semi");
}
