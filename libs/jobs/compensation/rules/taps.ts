// What the rules may assume of a tap.
import { type Column, col } from "#spark-connect";

export const MAX_PASSENGERS = 10_000;
/** A price or a fare is below this. */
export const PRICE_LIMIT = 1_000_000_000;

export function isType(passType: "period" | "trips" | "wallet"): Column {
  return col("pass_type").eq(passType);
}
