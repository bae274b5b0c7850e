// The record of what is owed: one dated row for each amount that was approved, adjusted, paid or sent back.
import type { Signature } from "#contract";
import { type Approved, type Entry, openSealed, type Payout, requireUnchanged } from "#lake";
import { payableOfApproval, sourcesApproved } from "#pipeline";
import { Column, col, type DataFrame, type Literal, lit, unionAll } from "#spark-connect";
import { approvedBy, type PayableOfJob } from "../approved.ts";
import { MONEY, type RecordContext } from "../context.ts";
import { frozenPaymentsOf } from "./ids.ts";

const COLUMNS = {
  /** Of the step, and of the approval that the amount belongs to. */
  number: "int",
  approval: "int",
  date: "string",
  /** `approval` and `adjustment` add to what is owed, `payment` and `paid-elsewhere` take from it, `return` gives back. */
  kind: "string",
  period: "string",
  correction: "int",
  run: "int",
  payer: "string",
  payee: "string",
  amount: MONEY,
  id: "string",
  state: "string",
  reason: "string",
  by: "string",
  /** What it adds to the money that is owed for a second time. */
  again: MONEY,
};
const FIELDS = Object.entries(COLUMNS).map(([name, type]) => ({ name, type }));

export type Step = Signature & { number: number };
export type Approving = { proposal: Payout["proposal"]; approval: Step };

/** `payer`, `payee` and `amount` come from `rows`, and any other column that is not given is empty. */
export function asPostings(rows: DataFrame, given: Partial<Record<keyof typeof COLUMNS, Column | Literal>>): DataFrame {
  const values: Record<string, Column | Literal> = {
    payer: col("payer"),
    payee: col("payee"),
    amount: col("amount"),
    ...given,
  };
  return rows.select(
    ...FIELDS.map(({ name, type }) => {
      const value = values[name] ?? null;
      return (value instanceof Column ? value : lit(value)).cast(type).alias(name);
    }),
  );
}

export function originOf({
  proposal,
  approval,
}: Approving): Record<"approval" | "period" | "correction" | "run", Literal> {
  const isRun = proposal.kind === "run-proposal";
  return {
    approval: approval.number,
    period: isRun ? null : proposal.period,
    correction: isRun ? 0 : proposal.correction,
    run: isRun ? proposal.run : null,
  };
}

export const dayOf = ({ at }: Pick<Step, "at">): string => at.slice(0, 10);

export function payableOf(approved: Approved): PayableOfJob {
  return { ...payableOfApproval(approved), jobId: String(approved.proposal.jobs[0]) };
}

/** What an approval adds to what is owed. A run has no payable. */
export async function owedPostings(
  context: RecordContext,
  approving: Approving,
  payable?: PayableOfJob,
): Promise<DataFrame> {
  const { files, spark } = context;
  const { proposal, approval } = approving;
  const own = { ...originOf(approving), number: approval.number, date: dayOf(approval), by: approval.by };
  const adjusted = proposal.adjustments && (await openSealed(files, spark, proposal.adjustments.rows));
  return together(context, [
    payable && asPostings(await approvedBy(context, payable), { ...own, kind: "approval" }),
    adjusted && asPostings(adjusted, { ...own, kind: "adjustment", reason: col("reason") }),
  ]);
}

export function paymentPostings(payments: DataFrame, approving: Approving, again: Column | null = null): DataFrame {
  const { proposal, approval } = approving;
  const date = String(proposal.payment?.summary.executionDate);
  const { number, by } = approval;
  return asPostings(payments, { ...originOf(approving), number, by, date, kind: "payment", id: col("id"), again });
}

/** Another system paid exactly what these postings made owed. */
export function paidElsewherePostings(owed: DataFrame, step: Step): DataFrame {
  const origin = Object.fromEntries(["approval", "period", "correction"].map((name) => [name, col(name)]));
  const { number, by, reason } = step;
  return asPostings(owed, { ...origin, number, by, reason, date: dayOf(step), kind: "paid-elsewhere" });
}

/** Of an approval that stored none. They are the same each time, since they come from what it sealed. */
async function derivedPostings(context: RecordContext, approved: Approved): Promise<DataFrame> {
  const { payees, history, files } = context;
  const { proposal, approval } = approved;
  const payable = payableOf(approved);
  const sources = sourcesApproved(payable, payees, history).map(({ stored }) => stored);
  await requireUnchanged(files, proposal, [...sources, proposal.payment?.payments]);
  const owed = await owedPostings(context, approved, payable);
  return together(context, [
    owed,
    proposal.paidElsewhere ? paidElsewherePostings(owed, approval) : undefined,
    proposal.payment && paymentPostings(await frozenPaymentsOf(context, approved), approved),
  ]);
}

/** What these entries of the log stored. Reopening takes out its approvals' postings, and those that voided them. */
export async function storedPostings(
  { history, files, spark }: RecordContext,
  steps: readonly Entry[],
): Promise<DataFrame> {
  const inForce = new Set(history.payouts.map(({ approval }) => approval.number));
  const stands = (step: Entry): boolean => {
    if (step.kind === "outcome") return step.approvals.every(({ number }) => inForce.has(number));
    return step.kind !== "approval" || inForce.has(step.number);
  };
  const stored = steps.filter(stands).flatMap((step) => ("posted" in step && step.posted?.postings) || []);
  return together({ spark }, await Promise.all(stored.map((rows) => openSealed(files, spark, rows))));
}

/** All that are in force, or only those of the steps after the one numbered `after`. */
export async function postingsOf(context: RecordContext, after = 0): Promise<DataFrame> {
  const { entries, approvals } = context.history;
  const steps = entries.filter(({ number }) => number > after);
  const unposted = approvals.filter(({ approval }) => approval.number > after && !approval.posted);
  const derived = unposted.map((approved) => derivedPostings(context, approved));
  return unionAll(await Promise.all([storedPostings(context, steps), ...derived]));
}

export function together(
  { spark }: Pick<RecordContext, "spark">,
  postings: readonly (DataFrame | undefined)[],
): DataFrame {
  const given = postings.filter((rows) => rows !== undefined);
  return given.length > 0 ? unionAll(given) : spark.createDataFrame([], FIELDS);
}
