// Largest remainder: each party gets the floor of its exact share, and the cents left go, one each, to the largest
// remainders. The shares always add up to the amount. Where the weights add up to 0 the amount must be 0 too.
import {
  type Column,
  callFunction,
  col,
  combine,
  type DataFrame,
  greatest,
  lit,
  type Ordering,
  rowNumber,
  sum,
  Window,
} from "#spark-connect";
import { centsAsUnits, unitsAsCents } from "./cents.ts";
import { type Fraction, floorOf, remainderOf } from "./fraction.ts";

interface Split {
  cents: Column;
  totalWeight: Column;
  largestProduct?: bigint;
  /** In one without decimals, whole units are handed out in place of cents. */
  currency?: string;
}

export interface SplitBetweenRows extends Split {
  weight: Column;
  /** The rows that share one amount. */
  group: readonly string[];
  /** Who comes first among equal remainders. It must leave no tie. */
  tieBreak: readonly Ordering[];
}

/** Adds `name`: each row's cents, where the parties are the rows of a group. */
export function splitBetweenRows(name: string, split: SplitBetweenRows): (frame: DataFrame) => DataFrame {
  const share = shareOf(split, split.weight);
  // As columns, since Sail would work a window's expressions out anew for each group.
  const [floor, remainder] = [`_${name}_floor`, `_${name}_remainder`];
  const inTurn = Window.partitionBy(...split.group).orderBy(col(remainder).desc(), ...split.tieBreak);
  const whole = inTurn.rowsBetween(Window.unboundedPreceding, Window.unboundedFollowing);
  const getsCent = rowNumber()
    .over(inTurn)
    .lte(share.cents.minus(sum(floor).over(whole)));
  return (frame) =>
    frame
      .withColumns({ [floor]: floorOf(share), [remainder]: remainderOf(share) })
      .withColumn(name, unitsAsCents(col(floor).plus(getsCent.cast("int")), split.currency))
      .drop(floor, remainder);
}

export interface SplitWithinRow extends Split {
  /** Every party's weight. An earlier one wins a tie. */
  weights: readonly Column[];
  /** Which of them the row is about, from 0. */
  party: Column;
}

/** Adds `name`: one party's cents, where each row holds all the weights. It needs no sort and no shuffle. */
export function splitWithinRow(name: string, split: SplitWithinRow): (frame: DataFrame) => DataFrame {
  const { weights, party, totalWeight } = split;
  const [whole, ownRemainder] = [`_${name}_whole`, `_${name}_own`];
  const remainderName = (index: number): string => `_${name}_remainder_${index}`;
  const remainders = weights.map((_, index) => col(remainderName(index)));
  const share = (weight: Column): Fraction => ({ ...shareOf(split, weight), whole: col(whole) });

  // Adding 1 to the remainder of an earlier party turns "greater" into "at least".
  const isAhead = (remainder: Column, index: number): Column =>
    remainder.plus(party.gt(index).cast("int")).gt(col(ownRemainder)).cast("bigint");
  // The remainders add up to `whole` for each cent left.
  const getsCent = total(remainders.map(isAhead)).times(col(whole)).lt(total(remainders));

  return (frame) =>
    frame
      .withColumn(whole, shareOf(split, totalWeight).whole)
      .withColumns(
        Object.fromEntries(weights.map((weight, index) => [remainderName(index), remainderOf(share(weight))])),
      )
      .withColumn(ownRemainder, pick(party, remainders))
      .withColumn(name, unitsAsCents(floorOf(share(pick(party, weights))).plus(getsCent.cast("int")), split.currency))
      .drop(whole, ownRemainder, ...weights.map((_, index) => remainderName(index)));
}

/** The column at a position, from 0. */
export function pick(position: Column, columns: readonly Column[]): Column {
  return callFunction("when", ...columns.flatMap((column, index) => [position.eq(index), column]));
}

export function total(columns: readonly Column[]): Column {
  return combine(columns, (left, right) => left.plus(right));
}

function shareOf({ cents, totalWeight, largestProduct, currency }: Split, part: Column): Fraction {
  return { cents: centsAsUnits(cents, currency), part, whole: greatest(totalWeight, lit(1n)), largestProduct };
}
