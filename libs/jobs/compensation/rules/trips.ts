// An operator's trips on a pass are the sum of its taps' weights so far.
import { type Column, col, greatest, lit, when } from "#spark-connect";

export interface Weighting {
  weight: "validations" | "passengers";
  countTransfers: boolean;
}

export function weightOf(weighting: Weighting): Column {
  const isCancellation = col("passengers").lt(0);
  const weights = { validations: when(isCancellation, -1n).otherwise(1n), passengers: col("passengers") };
  return zeroOnTransfer(weights[weighting.weight], weighting);
}

/** A transfer weighs 0 and uses up no trip, unless transfers are counted. */
export function zeroOnTransfer(amount: Column, { countTransfers }: Weighting): Column {
  return countTransfers ? amount : when(col("is_transfer"), 0n).otherwise(amount);
}

/** A negative sum counts as 0. */
export function tripsOf(weightSoFar: Column): Column {
  return greatest(weightSoFar, lit(0n));
}

/** The job warns of an operator whose sum is still negative when the period ends. */
export const endsWithNegativeWeight = col("closing_weight").lt(0);
