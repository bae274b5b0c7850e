import { abs, type Column, col, type DataFrame, type Ordering, sum, Window } from "#spark-connect";
import { fromCents, toCents } from "./cents.ts";
import { withSignOf } from "./percent.ts";
import { splitBetweenRows } from "./split.ts";

export interface AmountSplit {
  /** With two decimals, and the same on every row of a group. */
  amount: Column;
  /** Above 0, with at most four decimals. */
  weight: Column;
  /** The rows that share one amount. */
  group: readonly string[];
  /** Who gets a leftover cent first among equal remainders. It must leave no tie. */
  tieBreak: readonly Ordering[];
}

/**
 * Adds `name`: each row's part of its group's amount, by largest remainder, so the parts always add up. A negative
 * amount is split as the same positive one would be, and so takes back exactly what that paid.
 */
export function splitAmount(
  name: string,
  { amount, weight, group, tieBreak }: AmountSplit,
): (frame: DataFrame) => DataFrame {
  const [cents, own, total] = [col("_cents"), col("_weight"), col("_total_weight")];
  return (frame) =>
    frame
      .withColumns({ _cents: toCents(amount), _weight: weight.cast("decimal(18,4)").times(10_000).cast("bigint") })
      .withColumn("_total_weight", sum(own).over(Window.partitionBy(...group)))
      .transform(splitBetweenRows("_part", { cents: abs(cents), weight: own, totalWeight: total, group, tieBreak }))
      .withColumn(name, fromCents(withSignOf(cents, col("_part"))))
      .drop("_cents", "_weight", "_total_weight", "_part");
}
