import { conflict } from "#contract";
import { CORRECTIONS, type JobRecord } from "#lake";
import { differences } from "#money";
import type { PeriodInBook, Using } from "#periods";
import { payableOfApproval, payeeRows } from "#pipeline";
import { coalesce, type DataFrame, unionAll } from "#spark-connect";
import { amountsOwed } from "./approved.ts";
import { contextOf, ZERO } from "./context.ts";

/** The first release took a payees' table under its old name for empty, so its correction would pay the month again. */
export async function requireWholeCorrection(
  { lake, withEngineSession }: Using<"lake" | "withEngineSession">,
  found: PeriodInBook,
  { tables }: JobRecord,
): Promise<void> {
  const { definition, history, period } = found;
  const { payees } = definition;
  if (!payees) return;
  const { name, key } = payees.table;
  const isAsApproved = history
    .closingOf(period)
    .approvals.every(({ approval }) => (approval.payeesTable ?? name) === name);
  if (isAsApproved && history.inForce(period).every((own) => own.tables[name])) return;
  const differing = await withEngineSession(async (session) => {
    const context = contextOf(found, lake, session);
    const own = { period, corrections: tables[CORRECTIONS.table] };
    const payables = [...history.closingOf(period).approvals.map(payableOfApproval), own];
    const approved = unionAll(await Promise.all(payables.map((payable) => amountsOwed(context, payable))));
    const fresh = await payeeRows([{ stored: tables[name] }], payees, lake.files, session.spark);
    const filled = (rows: DataFrame): DataFrame => rows.withColumn(payees.amount, coalesce(payees.amount, ZERO));
    return differences(
      filled(fresh),
      filled(approved.join(fresh.select(...key), key, "semi")),
      key,
      payees.amount,
    ).first();
  });
  if (differing)
    conflict(
      `That correction leaves out what ${period} approved before its payees' table was called ${name}. Run it again.`,
    );
}
