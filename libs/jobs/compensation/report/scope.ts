// What the reader's operator and days leave of a job's rows.
import { day, filtered, type Reporting } from "#definition";
import { type Column, col, count, type DataFrame, greatest, sum } from "#spark-connect";
import { operatorNets } from "../rules/index.ts";
import { passes, tallies } from "../steps.ts";
import { byOperator, byPass, daily, ledger, usage } from "../tables.ts";

export interface Scope {
  /** Whether the amounts are those of some days only. Without a ledger they are the whole period's. */
  isPartial: boolean;
  isInDays(column: string): Column;
  usage: DataFrame;
  /** Every operator's, as in `by_operator`. */
  nets: DataFrame;
  /** Each with its `taps`. */
  passes: DataFrame;
}

export function scopeOf({ kept, filters, period }: Reporting): Scope {
  const { from = period.firstDay, to = period.lastDay, operator } = filters;
  const isInDays = (column: string): Column =>
    // A late tap is dated before the period, and counts from its first day.
    greatest(col(column).cast("date"), day(period.firstDay)).between(day(from), day(to));
  const isPartial = (from !== period.firstDay || to !== period.lastDay) && kept.has(daily);
  const tapsBy = (rows: DataFrame, taps: Column): DataFrame =>
    filtered(rows, filters, "operator").groupBy("pass_id").agg(taps.alias("taps"));
  const all = kept.frame(passes);
  let ridden = all.withColumn("taps", col("closing_pass_taps").minus(col("opening_pass_taps")));
  if (operator !== undefined)
    ridden = all.join(
      tapsBy(kept.frame(tallies), sum(col("closing_taps").minus(col("opening_taps")))),
      ["pass_id"],
      "inner",
    );
  if (isPartial)
    ridden = all.join(
      tapsBy(kept.frame(ledger).filter(col("tap_weight").isNotNull().and(isInDays("validated_at"))), count()),
      ["pass_id"],
      "inner",
    );
  return {
    isPartial,
    isInDays,
    usage: filtered(kept.frame(usage), filters, "operator").filter(isInDays("day")),
    nets: isPartial ? operatorNets(kept.frame(daily).filter(isInDays("day"))) : kept.frame(byOperator),
    // A quarantined pass is in no table.
    passes: ridden
      .filter(col("taps").gt(0))
      .transform((rows) => (kept.hasQuarantined ? rows.join(kept.frame(byPass), ["pass_id"], "semi") : rows)),
  };
}
