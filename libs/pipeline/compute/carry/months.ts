// The months of a counted input's rows.
import { type CountedInput, day, type Period } from "#definition";
import { type Column, col, lit, month, type Value, year } from "#spark-connect";

/** As in 202603, which is cheaper than text to group by. */
export function monthOf({ counted: { date } }: CountedInput): Column {
  return year(date).times(100).plus(month(date)).cast("int");
}

export function numberOfMonth(name: string): number {
  return Number(name.replace("-", ""));
}

export function nameOfMonth(number: Value | undefined): string {
  return String(number).padStart(6, "0").replace(/..$/, "-$&");
}

export function isInMonths(input: CountedInput, months: readonly string[]): Column {
  return months.length === 0 ? lit(false) : monthOf(input).isin(months.map(numberOfMonth));
}

export function isEarlier({ counted: { date } }: CountedInput, period: Period): Column {
  return col(date).lt(day(period.firstDay));
}

/** For a message. */
export function someMonths(months: readonly string[]): string {
  return months.length > 4 ? `${months.length} months from ${months[0]} to ${months.at(-1)}` : months.join(", ");
}
