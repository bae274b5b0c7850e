import { type Column, col, greatest, lit, when } from "#spark-connect";

export interface Weighting {
  weight: "validations" | "passengers";
  countTransfers: boolean;
}

export function weightOf(weighting: Weighting): Column {
  const validation = when(col("passengers").lt(0), -1n).otherwise(1n);
  return unlessFreeTransfer(weighting.weight === "passengers" ? col("passengers") : validation, weighting);
}

/** A trips pass is used up by passengers, whatever the weight is. */
export function tripsUsedBy(weighting: Weighting): Column {
  return unlessFreeTransfer(col("passengers"), weighting);
}

function unlessFreeTransfer(count: Column, { countTransfers }: Weighting): Column {
  return countTransfers ? count : when(col("is_transfer"), 0n).otherwise(count);
}

export function tripsOf(weight: Column): Column {
  return greatest(weight, lit(0n));
}
