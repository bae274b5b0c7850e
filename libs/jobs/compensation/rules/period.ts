// Taps after the period are left out. Those before it give the opening position.
import type { Period } from "#definition";
import { type Column, col, lit, month, year } from "#spark-connect";

const startOf = (day: string): Column => lit(day).cast("timestamp_ntz");

export function isUpToEndOf(period: Period): Column {
  return col("validated_at").lt(startOf(period.firstDayAfter));
}

export function isBefore(period: Period): Column {
  return col("validated_at").lt(startOf(period.firstDay));
}

/** For taps from which the later ones were already left out. */
export function isDuring(period: Period): Column {
  return isBefore(period).not();
}

export function isInPeriods(time: Column, periods: readonly string[]): Column {
  return yearMonthOf(time).isin(periods.map(numberOfPeriod));
}

/** As in 202603. */
export function yearMonthOf(time: Column): Column {
  return year(time).times(100).plus(month(time));
}

export function numberOfPeriod(period: string): number {
  return Number(period.replace("-", ""));
}
