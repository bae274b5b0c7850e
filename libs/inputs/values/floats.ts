// The decimals that floats stand for.
import type { NumberSpec } from "#definition";
import { abs, type Column, floor, greatest, lit, log10, pow, when } from "#spark-connect";

export const FLOAT_DIGITS = 15;
const NOISE_IN_LAST_DIGITS = 1e-6;
const SINGLE_BITS = 24;
/** Any decimal of so many digits comes back from 32 bits as it was. */
const SIX_DIGITS = "^-?[0.]*[0-9](\\.?[0-9]){0,5}([Ee]-[0-9]+)?$";
const WHOLE_CENTS = "^-?[0-9]+(\\.[0-9]{1,2})?$";
/** A double may only look as if it had been 32 bits, so it must be well within what they can tell apart. */
const MARGIN_OF_DOUBLES = 8;

/** Below this, no two numbers of the scale share a 32-bit float. For cents it is 131,072. */
export function singlesDifferBelow(scale: number): number {
  return 2 ** Math.floor(SINGLE_BITS - scale * Math.log2(10));
}

/**
 * A 32-bit 10.1 is 10.100000381…, and becomes the double of the shortest decimal that gives it. Where several amounts
 * could have given it, it keeps its noise, and so makes a bad row.
 */
export function widened(single: Column): Column {
  const [stored, shortest] = [single.cast("double"), single.cast("string")];
  const isCertain = abs(stored)
    .lt(singlesDifferBelow(2))
    .and(shortest.rlike(`${WHOLE_CENTS}|${SIX_DIGITS}`));
  return when(isCertain, shortest.tryCast("double")).otherwise(stored);
}

/** The number of the column's scale that a double stands for, so 0.1 + 0.2 is 0.30. Null where it has true decimals more. */
export function readDouble(double: Column, { sqlType, scale }: NumberSpec): Column {
  const nearest = double.tryCast(`decimal(30,${scale})`);
  const halfOfDigit15 = pow(lit(10), floor(log10(greatest(abs(double), lit(1)))).minus(FLOAT_DIGITS - 1)).divide(2);
  const isNoise = abs(nearest.cast("double").minus(double)).lte(
    greatest(halfOfDigit15, lit(NOISE_IN_LAST_DIGITS / 10 ** scale)),
  );
  const asSingle = nearest.cast("double").cast("float").cast("double");
  const wasSingle = abs(double)
    .lt(singlesDifferBelow(scale) / MARGIN_OF_DOUBLES)
    .and(abs(asSingle.minus(double)).lte(halfOfDigit15));
  return when(isNoise, nearest.tryCast(sqlType)).when(wasSingle, nearest.tryCast(sqlType));
}
