import type { Period } from "#definition";
import { type Column, concat, lit, lpad, month, year } from "#spark-connect";

/** Months since the year 0, which are cheaper than text to group by and can be subtracted. */
export function monthNumber(date: Column): Column {
  return year(date).times(12).plus(month(date).minus(1)).cast("int");
}

export function monthName(number: Column): Column {
  const part = (value: Column, width: number): Column => lpad(value.cast("string"), width, "0");
  return concat(part(number.div(12), 4), lit("-"), part(number.mod(12).plus(1), 2));
}

/** The `monthNumber` of a period. */
export function monthOf({ name }: Pick<Period, "name">): number {
  return Number(name.slice(0, 4)) * 12 + Number(name.slice(5)) - 1;
}
