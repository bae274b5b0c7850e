import { roundedHalfUp } from "#money";
import { type Column, col, greatest, least, lit, when } from "#spark-connect";
import { isType } from "./taps.ts";
import { isWallet } from "./wallets.ts";

/** In cents. What is not shared stays with the seller; a wallet has nothing to split. */
export function valueToShare(totalTrips: Column, tripsUsed: Column, largestProduct?: bigint): Column {
  const [cents, included] = [col("price_cents"), col("trips_included")];
  const used = least(greatest(tripsUsed, lit(0n)), included);
  return when(totalTrips.eq(0).or(isWallet), 0n)
    .when(isType("trips"), roundedHalfUp({ cents, part: used, whole: included, largestProduct }))
    .otherwise(cents);
}
