import {
  counted,
  type PaymentSummary,
  type PeriodStatus,
  type ProposalStatus,
  type RunStatus,
  type Signature,
} from "#contract";
import { note, print } from "./output.ts";
import { formatFacts, formatTable } from "./table.ts";

type Approval = PeriodStatus["approvals"][number];
type Shown = Pick<ProposalStatus, "ordinal" | "proposed" | "warnings" | "payment" | "adjustments"> &
  Partial<Pick<Approval, "jobs" | "files" | "paidElsewhere" | "unpaid">> & { approved?: Signature | null };

export function printPeriod({ type, period, book, state, stale, inForce, proposal, approvals }: PeriodStatus): void {
  print(`${type} ${period}, book ${book}: ${state}${stale ? ", stale" : ""}`);
  if (state === "open") print(formatFacts([["job", inForce.map(({ jobId }) => jobId).join(", ")]]));
  for (const one of [...approvals, ...(proposal ? [proposal] : [])])
    printProposal(one.correction > 0 ? `Correction ${one.correction}` : "The period", one);
}

export function printRun(status: RunStatus): void {
  const { type, run, book, state } = status;
  print(`${type} payment run ${run}, book ${book}: ${state}`);
  if (state !== "rejected") printProposal("The run", status);
}

export function printWarnings(warnings: readonly string[] = []): void {
  for (const message of warnings) note(`Warning: ${message}`);
}

function printProposal(title: string, shown: Shown): void {
  const { ordinal, jobs = [], proposed, warnings, approved, payment, adjustments, files = [] } = shown;
  const signed = ({ by, at, reason }: Signature): string =>
    `by ${by}, ${at.replace(/\.\d+/, "")}${reason ? `: ${reason}` : ""}`;
  print(`\n${title} (proposal ${ordinal})`);
  print(
    formatFacts([
      ["job", jobs.join(", ")],
      ["proposed", signed(proposed)],
      ["approved", approved ? signed(approved) : "not yet"],
      ["adjustments", adjustments ? `${adjustments.rows}, ${adjustments.total} in all` : ""],
      ...(payment ? factsOf(payment) : [["payments", withoutPayment(shown)]]),
      ...files.map(({ name, voided }) => ["file", voided ? `${name}, voided` : name]),
      ...(approved ? [] : warnings.map((message) => ["warning", message])),
    ]),
  );
  if (approved) return;
  const tables = {
    "The largest adjustments": adjustments?.largest,
    "Why money is owed again": payment?.owedAgain?.first,
    "Accounts that changed since their last payment": payment?.changes,
  };
  for (const [heading, rows] of Object.entries(tables)) if (rows?.length) print(`\n${heading}\n${formatTable(rows)}`);
}

function withoutPayment({ paidElsewhere, unpaid }: Shown): string {
  if (paidElsewhere) return "made elsewhere";
  if (unpaid) return "none: unpaid, until `cuadre payments propose` pays it or it is marked as paid-elsewhere";
  return unpaid === false ? "none of its own: later payments count it" : "none";
}

function factsOf(payment: PaymentSummary): string[][] {
  const { payments, total, currency, executionDate, held, owedAgain: again } = payment;
  const unlessZero = (amount: string, meaning: string): string => (/[1-9]/.test(amount) ? `${amount}, ${meaning}` : "");
  return [
    ["payments", `${counted(payments, "payment")}, ${total} ${currency} in all, on ${executionDate}`],
    ["brought forward", unlessZero(payment.broughtForward, "approved earlier and not yet paid or recovered")],
    ["carried forward", unlessZero(payment.carriedForward, "to be recovered from later months")],
    ["held", held ? `${held.total}, owed to ${counted(held.payees, "held payee")}` : ""],
    [
      "owed again",
      again ? `${again.total} of ${counted(again.payments, "payment")}, says ${again.reportedBy.join(", ")}` : "",
    ],
    ["accounts", `${payment.changedAccounts} changed, ${payment.newAccounts} new`],
  ];
}
