import type { Period } from "#definition";
import { type Column, col, lit, month, year } from "#spark-connect";

export function endOf(period: Period): Column {
  return lit(period.firstDayAfter).cast("timestamp_ntz");
}

export function isBefore(period: Period): Column {
  return col("validated_at").lt(lit(period.firstDay).cast("timestamp_ntz"));
}

/** As in 202603. */
export function yearMonthOf(time: Column): Column {
  return year(time).times(100).plus(month(time));
}

export function numberOfPeriod(period: string): number {
  return Number(period.replace("-", ""));
}

export function isInPeriods(time: Column, periods: readonly string[]): Column {
  return yearMonthOf(time).isin(periods.map(numberOfPeriod));
}
