// A movement is the change in an entitlement: over one tap in `ledger`, and over the period in `by_pass`.
import type { Column } from "#spark-connect";

export function movementOf(entitlement: Column, previous: Column): Column {
  return entitlement.minus(previous);
}
