import { type Column, col, greatest, lit, when } from "#spark-connect";

export interface Counting {
  weight: "validations" | "passengers";
  countTransfers: boolean;
}

export function weightOf(counting: Counting): Column {
  const validation = when(col("passengers").lt(0), -1n).otherwise(1n);
  return unlessFreeTransfer(counting.weight === "passengers" ? col("passengers") : validation, counting);
}

/** A trips pass is used up by passengers, whatever the weight is. */
export function tripsUsedBy(counting: Counting): Column {
  return unlessFreeTransfer(col("passengers"), counting);
}

function unlessFreeTransfer(count: Column, { countTransfers }: Counting): Column {
  return countTransfers ? count : when(col("is_transfer"), 0n).otherwise(count);
}

export function tripsOf(weight: Column): Column {
  return greatest(weight, lit(0n));
}
