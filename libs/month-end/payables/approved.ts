// What a period or a correction owes, from its job's tables.
import { periodOf } from "#contract";
import type { Table } from "#definition";
import { buildQuery, type Payable, payeeRows, sourcesApproved } from "#pipeline";
import { coalesce, col, type DataFrame, named, unionAll } from "#spark-connect";
import { MONEY, type PaymentContext, type RecordContext, ZERO } from "./context.ts";
import { keyOfRole, partyOf } from "./parties.ts";

/** With a job of its own, whose params a rule for transfers may need. */
export type PayableOfJob = Payable & { jobId: string };

/** The payees' key and money columns. */
export function amountsOwed({ payees, history, files, spark }: PaymentContext, payable: Payable): Promise<DataFrame> {
  return payeeRows(sourcesApproved(payable, payees, history), payees, files, spark);
}

/** `payer`, `payee` and `amount`. */
export async function approvedBy(context: RecordContext, payable: PayableOfJob): Promise<DataFrame> {
  const { payees } = context;
  const [rows, payer, payee, amount] = payees.transfers
    ? [await transfersOf(context, payable, payees.transfers), ["payer"], ["payee"], "amount"]
    : [await amountsOwed(context, payable), keyOfRole(payees, "payer"), keyOfRole(payees, "payee"), payees.amount];
  return rows.select(
    ...named({ payer: partyOf(payer), payee: partyOf(payee), amount: coalesce(col(amount).cast(MONEY), ZERO) }),
  );
}

/** A period owes the transfers that it published, and a correction those that the same rule gives for its differences. */
async function transfersOf(context: RecordContext, payable: PayableOfJob, table: Table): Promise<DataFrame> {
  const { history, files, spark, jobs } = context;
  const published = await Promise.all(
    history.inForce(payable.period).flatMap(({ tables, parts }) => {
      const stored = payable.corrections ? undefined : tables[table.name];
      return stored && !stored.encryption ? files.open(spark, stored, parts) : [];
    }),
  );
  if (published.length > 0) return unionAll(published.map((rows) => rows.select("payer", "payee", "amount")));
  const { request, currency } = (await jobs.get(payable.jobId)).status.manifest;
  const run = { period: periodOf(payable.period), params: request.params, currency, publishedPeriods: [] };
  return buildQuery(table, () => amountsOwed(context, payable), run);
}
