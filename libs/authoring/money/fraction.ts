import { type Column, when } from "#spark-connect";
import { centsAsUnits, unitsAsCents } from "./cents.ts";

/** `cents × part / whole`, in `bigint` columns, with `cents` at least 0, `whole` above 0, and `part` from 0 to `whole`. */
export interface Fraction {
  cents: Column;
  part: Column;
  whole: Column;
  /** Where `cents × part` is known never to pass this, the plan can leave out the arithmetic for larger products. */
  largestProduct?: bigint;
}

const LARGEST_BIGINT = 2n ** 63n - 1n;
const WIDE = "decimal(19,0)";

/** Exact at any size. Sail wraps a 64-bit product silently, so large ones go through decimals. */
function exactly(fraction: Fraction, finish: (product: Column, whole: Column) => Column): Column {
  const { cents, part, whole, largestProduct } = fraction;
  const narrow = finish(cents.times(part), whole);
  if (largestProduct !== undefined && largestProduct <= LARGEST_BIGINT) return narrow;
  const wide = finish(cents.cast(WIDE).times(part.cast(WIDE)), whole.cast(WIDE)).cast("bigint");
  return when(cents.lt(2 ** 40).and(part.lt(2 ** 23)), narrow).otherwise(wide);
}

export function floorOf(fraction: Fraction): Column {
  return exactly(fraction, (product, whole) => product.div(whole));
}

export function remainderOf(fraction: Fraction): Column {
  return exactly(fraction, (product, whole) => product.mod(whole));
}

/** In cents, and rounded to the currency's smallest unit. */
export function roundedHalfUp(inCents: Fraction, currency?: string): Column {
  const fraction = { ...inCents, cents: centsAsUnits(inCents.cents, currency) };
  const remainder = remainderOf(fraction);
  return unitsAsCents(floorOf(fraction).plus(remainder.gte(fraction.whole.minus(remainder)).cast("int")), currency);
}
