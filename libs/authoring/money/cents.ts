import { type Column, decimal } from "#spark-connect";

/** An amount with two decimals as a `bigint`. One that 64 bits cannot hold is an error on both engines. */
export function toCents(amount: Column): Column {
  return amount.times(100).cast("bigint");
}

export function fromCents(cents: Column): Column {
  return cents.cast("decimal(19,0)").times(decimal("0.01")).cast("decimal(18,2)");
}
