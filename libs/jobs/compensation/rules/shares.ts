// A pass's value to share, and each operator's part of it. What is not shared stays with the seller.
import { roundedHalfUp, splitBetweenRows } from "#money";
import { type Column, col, type DataFrame, greatest, least, lit, when } from "#spark-connect";
import { APPEARANCE_ORDER } from "./order.ts";
import { isType } from "./taps.ts";
import { type Weighting, zeroOnTransfer } from "./trips.ts";
import { isWallet } from "./wallets.ts";

/** A trips pass is used up by passengers, whatever a tap weighs. */
export function tripsUsedBy(weighting: Weighting): Column {
  return zeroOnTransfer(col("passengers"), weighting);
}

/** In cents, by the first case that fits. `largestProduct` changes no result: see `Fraction`. */
export function valueToShare(
  totalTrips: Column,
  tripsUsed: Column,
  currency?: string,
  largestProduct?: bigint,
): Column {
  const [price, included] = [col("price_cents"), col("trips_included")];
  const used = least(greatest(tripsUsed, lit(0n)), included);
  const hasNothingToShare = totalTrips.eq(0).or(isWallet);
  return when(hasNothingToShare, 0n)
    .when(isType("trips"), roundedHalfUp({ cents: price, part: used, whole: included, largestProduct }, currency))
    .otherwise(price);
}

/** Adds `share`: the value split by largest remainder, in proportion to trips. Whoever appeared first wins a tie. */
export function withShares(
  value: Column,
  trips: Column,
  totalTrips: Column,
  currency?: string,
): (operators: DataFrame) => DataFrame {
  return splitBetweenRows("share", {
    cents: value,
    weight: trips,
    totalWeight: totalTrips,
    group: ["pass_id"],
    tieBreak: APPEARANCE_ORDER,
    currency,
  });
}
