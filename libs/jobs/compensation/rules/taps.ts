// What one tap counts for.
import type { Period } from "#definition";
import { type Column, col, length, lit, when } from "#spark-connect";

export const MAX_PASSENGERS = 10_000;
/** A price or a fare is below this. */
export const PRICE_LIMIT = 1_000_000_000;

export interface Counting {
  weight: "validations" | "passengers";
  countTransfers: boolean;
}

/** Shorter ids come first, so that 9 is before 10. */
export const TAP_ORDER = [col("validated_at"), length("transaction_id"), col("transaction_id")];

export function isType(passType: "period" | "trips" | "wallet"): Column {
  return col("pass_type").eq(passType);
}

export const isWallet = isType("wallet");

export function endOf(period: Period): Column {
  return lit(period.firstDayAfter).cast("timestamp_ntz");
}

export function isBefore(period: Period): Column {
  return col("validated_at").lt(lit(period.firstDay).cast("timestamp_ntz"));
}

export function weightOf(counting: Counting): Column {
  const validation = when(col("passengers").lt(0), -1n).otherwise(1n);
  return unlessFreeTransfer(counting.weight === "passengers" ? col("passengers") : validation, counting);
}

/** A trips pass is used up by passengers, whatever the weight is. */
export function tripsUsedBy(counting: Counting): Column {
  return unlessFreeTransfer(col("passengers"), counting);
}

/** What a wallet tap charged or, negative, refunded. Transfers count. */
export function signedFare(): Column {
  return when(col("passengers").gt(0), col("fare")).when(col("passengers").lt(0), col("fare").negate());
}

function unlessFreeTransfer(count: Column, { countTransfers }: Counting): Column {
  return countTransfers ? count : when(col("is_transfer"), 0n).otherwise(count);
}
