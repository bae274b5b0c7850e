// Taps after the period are left out. Those before it are history with `opening: inputs`, and late with `opening: book`.
import type { Context, Period } from "#definition";
import { type Column, col, lit, month, year } from "#spark-connect";

export function startOf(period: Period): Column {
  return lit(period.firstDay).cast("timestamp_ntz");
}

export function isHistory({ period, opening }: Context): Column {
  return opening === "inputs" ? col("validated_at").lt(startOf(period)) : lit(false);
}

export function isInPeriods(time: Column, periods: readonly string[]): Column {
  const numbers = periods.map((period) => Number(period.replace("-", "")));
  return year(time).times(100).plus(month(time)).isin(numbers);
}
