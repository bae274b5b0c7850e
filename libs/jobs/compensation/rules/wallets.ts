import { type Column, col, when } from "#spark-connect";
import { isType } from "./taps.ts";

export const isWallet = isType("wallet");

/** What a wallet tap charged or, negative, refunded. Transfers count. */
export function signedFare(): Column {
  return when(col("passengers").gt(0), col("fare")).when(col("passengers").lt(0), col("fare").negate());
}
