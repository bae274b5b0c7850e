import type { Period } from "#definition";
import { type Column, col, lit } from "#spark-connect";

/** The params that the rules depend on. */
export interface Terms {
  settlementDate?: string;
  homeCountry: string;
  residentTaxType: string;
  nonResidentTaxType: string;
  reducedTaxId: string;
  generalTaxId: string;
  territorialTaxId?: string;
  generalTaxType: string;
  missingRate: "fail" | "zero";
}

export function settlementDate({ settlementDate }: Terms, period: Period): string {
  return settlementDate ?? period.lastDay;
}

export function hasStarted(day: string): Column {
  return col("valid_from").lte(lit(day).cast("date"));
}

/** The last day counts, and an empty one never comes. */
export function hasNotExpired(day: string): Column {
  return col("valid_to")
    .isNull()
    .or(col("valid_to").gte(lit(day).cast("date")));
}
