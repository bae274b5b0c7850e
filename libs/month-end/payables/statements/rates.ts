// The part of a statement that shows each base and rate.
import type { Approved } from "#lake";
import { col, type DataFrame } from "#spark-connect";
import { RATE, TAX_SUMS, taxesOfPeriod } from "../accounting/taxes.ts";
import type { RecordContext } from "../context.ts";

/** The payee's key, `RATE`, `base` and `amount`. For a correction, their differences from what was approved before it. */
export async function rateRows(context: RecordContext, { proposal, approval }: Approved): Promise<DataFrame> {
  const before = await taxesOfPeriod(context, proposal.period);
  if (proposal.correction === 0) return before;
  const after = await taxesOfPeriod({ ...context, history: context.history.with(approval) }, proposal.period);
  return after
    .unionByName(before.withColumns({ base: col("base").negate(), amount: col("amount").negate() }))
    .groupBy(...context.payees.table.key, ...RATE)
    .agg(...TAX_SUMS)
    .filter(col("base").neq(0).or(col("amount").neq(0)));
}
