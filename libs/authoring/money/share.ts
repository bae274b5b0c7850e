import { abs, type Column, col, type DataFrame, type Ordering, sum, Window } from "#spark-connect";
import { hasCents } from "#wording";
import { fromCents, toCents } from "./cents.ts";
import { castExactly, failingWhere } from "./exact.ts";
import { withSignOf } from "./percent.ts";
import { splitBetweenRows } from "./split.ts";

const AMOUNT_NEEDED = "splitAmount takes an amount in whole cents, below 10^16. Round it first.";
const WHOLE_NEEDED = "splitAmount takes a whole amount in this currency, below 10^16. Round it first.";
const WEIGHT_NEEDED =
  "splitAmount takes a weight from 0 to below 10^14, with at most 4 decimals. Scale or round it first.";
const TAKER_NEEDED = "splitAmount cannot split an amount where all the weights are 0. Leave that group out.";

export interface AmountSplit {
  /** In whole cents, and the same on every row of a group. */
  amount: Column;
  /** At least 0, with at most four decimals. A group with an amount needs one above 0. */
  weight: Column;
  /** The rows that share one amount. */
  group: readonly string[];
  /** Who gets a leftover cent first among equal remainders. It must leave no tie. */
  tieBreak: readonly Ordering[];
  /** In one without decimals, the amount and its parts are whole. */
  currency?: string;
}

/**
 * Adds `name`: each row's part of its group's amount, by largest remainder, so the parts always add up. A negative
 * amount is split as the same positive one would be, and so takes back exactly what that paid. An amount or a
 * weight that could not be split exactly fails the query.
 */
export function splitAmount(
  name: string,
  { amount, weight, group, tieBreak, currency }: AmountSplit,
): (frame: DataFrame) => DataFrame {
  const [cents, own, total] = [col("_cents"), col("_weight"), col("_total_weight")];
  const inCents = hasCents(currency)
    ? castExactly(amount, "decimal(18,2)", AMOUNT_NEEDED)
    : castExactly(amount, "decimal(16,0)", WHOLE_NEEDED);
  const exactWeight = castExactly(weight, "decimal(18,4)", WEIGHT_NEEDED);
  const usableWeight = failingWhere(exactWeight.lt(0), WEIGHT_NEEDED, weight, exactWeight);
  // As a decimal, since Sail wraps a 64-bit sum silently.
  const allWeights = sum(own.cast("decimal(19,0)")).over(Window.partitionBy(...group));
  const hasNoTaker = total.eq(0).and(cents.neq(0));
  return (frame) =>
    frame
      .withColumns({ _cents: toCents(inCents), _weight: usableWeight.times(10_000).cast("bigint") })
      .withColumn("_total_weight", allWeights.cast("bigint"))
      .withColumn("_total_weight", failingWhere(hasNoTaker, TAKER_NEEDED, fromCents(cents), total))
      .transform(
        splitBetweenRows("_part", { cents: abs(cents), weight: own, totalWeight: total, group, tieBreak, currency }),
      )
      .withColumn(name, fromCents(withSignOf(cents, col("_part"))))
      .drop("_cents", "_weight", "_total_weight", "_part");
}
