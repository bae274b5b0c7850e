import { type Column, type ColumnOrName, coalesce, decimal, sum } from "#spark-connect";

/** A sum of money that is 0.00, and not empty, over no rows. */
export function totalOf(amount: ColumnOrName): Column {
  return coalesce(sum(amount), decimal("0.00"));
}
