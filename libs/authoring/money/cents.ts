import { type Column, decimal } from "#spark-connect";
import { hasCents } from "#wording";

/** An amount with two decimals as a `bigint`. One that 64 bits cannot hold is an error on both engines. */
export function toCents(amount: Column): Column {
  return amount.times(100).cast("bigint");
}

export function fromCents(cents: Column): Column {
  return cents.cast("decimal(19,0)").times(decimal("0.01")).cast("decimal(18,2)");
}

/** Cents as the currency's smallest units. In a currency without decimals they must be a multiple of 100. */
export function centsAsUnits(cents: Column, currency?: string): Column {
  return hasCents(currency) ? cents : cents.div(100);
}

export function unitsAsCents(units: Column, currency?: string): Column {
  return hasCents(currency) ? units : units.times(100);
}
