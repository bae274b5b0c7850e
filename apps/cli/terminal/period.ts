import { counted, type PaymentSummary, type PeriodStatus, type ProposalStatus, type Signature } from "#contract";
import { print } from "./output.ts";
import { formatFacts, formatTable } from "./table.ts";

type Approval = PeriodStatus["approvals"][number];

export function printPeriod({ type, period, book, state, stale, inForce, proposal, approvals }: PeriodStatus): void {
  print(`${type} ${period}, book ${book}: ${state}${stale ? ", stale" : ""}`);
  if (state === "open") print(formatFacts([["job", inForce.map(({ jobId }) => jobId).join(", ")]]));
  for (const one of [...approvals, ...(proposal ? [proposal] : [])]) printProposal(one);
}

function printProposal({
  number,
  correction,
  jobs,
  proposed,
  warnings,
  approved,
  payment,
  paidElsewhere,
  files = [],
}: ProposalStatus & Partial<Approval>): void {
  const signed = ({ by, at, reason }: Signature): string =>
    `by ${by}, ${at.replace(/\.\d+/, "")}${reason ? `: ${reason}` : ""}`;
  print(`\n${correction > 0 ? `Correction ${correction}` : "The period"} (proposal ${number})`);
  print(
    formatFacts([
      ["job", jobs.join(", ")],
      ["proposed", signed(proposed)],
      ["approved", approved ? signed(approved) : "not yet"],
      ...(payment ? factsOf(payment) : [["payments", paidElsewhere ? "made elsewhere" : "none"]]),
      ...files.map(({ name }) => ["file", name]),
      ...(approved ? [] : warnings.map((message) => ["warning", message])),
    ]),
  );
  if (!approved && payment?.changes.length)
    print(`\nAccounts that changed since their last payment\n${formatTable(payment.changes)}`);
}

function factsOf({
  payments,
  total,
  currency,
  executionDate,
  broughtForward,
  carriedForward,
  newAccounts,
  changedAccounts,
}: PaymentSummary): string[][] {
  const unlessZero = (amount: string, meaning: string): string => (/[1-9]/.test(amount) ? `${amount}, ${meaning}` : "");
  return [
    ["payments", `${counted(payments, "payment")}, ${total} ${currency} in all, on ${executionDate}`],
    ["brought forward", unlessZero(broughtForward, "approved earlier and not yet paid or recovered")],
    ["carried forward", unlessZero(carriedForward, "to be recovered from later months")],
    ["accounts", `${changedAccounts} changed, ${newAccounts} new`],
  ];
}
