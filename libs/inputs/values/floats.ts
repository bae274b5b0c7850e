import type { NumberSpec } from "#definition";
import { abs, type Column, floor, greatest, lit, log10, pow, when } from "#spark-connect";
import type { SourceColumn } from "../layout.ts";

export const FLOAT_DIGITS = 15;
const NOISE_IN_LAST_DIGITS = 1e-6;
const SINGLE_BITS = 24;

/** The number of the column's scale that a float stands for, so 0.1 + 0.2 is 0.30. Null where it has true decimals more. */
export function readFloat({ type, value }: Pick<SourceColumn, "type" | "value">, field: NumberSpec): Column {
  const { sqlType, scale } = field;
  const float = value.cast("double");
  const nearest = float.tryCast(`decimal(30,${scale})`);
  const halfOfDigit15 = pow(lit(10), floor(log10(greatest(abs(float), lit(1)))).minus(FLOAT_DIGITS - 1)).divide(2);
  const isNoise = abs(nearest.cast("double").minus(float)).lte(
    greatest(halfOfDigit15, lit(NOISE_IN_LAST_DIGITS / 10 ** scale)),
  );

  // From 131,072 up, 32 bits give two amounts in cents the same float. One that was widened must be well below that.
  const distinctBelow = 2 ** Math.floor(SINGLE_BITS - scale * Math.log2(10)) / (type === "float" ? 1 : 8);
  const asSingle = nearest.cast("double").cast("float").cast("double");
  const isSingle = abs(float)
    .lt(distinctBelow)
    .and(abs(asSingle.minus(float)).lte(halfOfDigit15));
  return when(isNoise, nearest.tryCast(sqlType)).when(isSingle, nearest.tryCast(sqlType));
}
