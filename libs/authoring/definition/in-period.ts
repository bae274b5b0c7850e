import type { Period } from "#contract";
import { type Column, col, lit } from "#spark-connect";

/** A day written as `2026-03-31`. */
export function day(text: string): Column {
  return lit(text).cast("date");
}

/** Whether a date or a time lies in the period. */
export function isIn(period: Period, column: string): Column {
  return col(column).cast("date").between(day(period.firstDay), day(period.lastDay));
}
