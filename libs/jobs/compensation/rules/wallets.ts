// A wallet is not shared: each operator is entitled to the sum of its own fares.
import { type CaseWhen, type Column, col, when } from "#spark-connect";
import { isType } from "./taps.ts";

export const isWallet = isType("wallet");

/** What a tap charged or, negative, refunded. Transfers count. */
export function signedFare(): Column {
  return when(col("passengers").gt(0), col("fare")).when(col("passengers").lt(0), col("fare").negate());
}

/** Null on any other pass, where the entitlement is the operator's share. */
export function walletEntitlement(fares: Column): CaseWhen {
  return when(isWallet, fares);
}
