// What a log alone says of what is owed, with no engine.
import type { PaymentFile } from "#contract";
import type { Approved } from "./closing.ts";
import type { History } from "./history.ts";
import type { Hold, Outcome, Posted, SealedRows } from "./payment-entries.ts";
import type { Payout } from "./runs.ts";

/** The latest stored `part` that counts no approval that has since been reopened, and the number of its step. */
export function checkpointOf(
  history: History,
  part: "balances" | "accounts",
): { number: number; rows?: SealedRows; posted?: Posted } {
  let firstUndone = Infinity;
  for (const entry of history.entries.toReversed()) {
    if (entry.kind === "reopening") {
      const [undone] = history.until(entry.number).closingOf(entry.period).approvals;
      firstUndone = Math.min(firstUndone, undone?.approval.number ?? Infinity);
    }
    const posted = "posted" in entry ? entry.posted : undefined;
    if (posted?.[part] && entry.number < firstUndone) return { number: entry.number, rows: posted[part], posted };
  }
  return { number: 0 };
}

export function holdsOf({ entries }: History): Hold[] {
  const latest = new Map(entries.flatMap((entry) => ("payee" in entry ? [[entry.payee, entry] as const] : [])));
  return [...latest.values()].filter(({ kind }) => kind === "hold");
}

/** Those that changed a payment of these payouts, oldest first. */
export function outcomesOf({ entries }: History, payouts: readonly Payout[]): Outcome[] {
  const numbers = new Set(payouts.map(({ approval }) => approval.number));
  return entries.filter(
    (entry): entry is Outcome => entry.kind === "outcome" && entry.approvals.some(({ number }) => numbers.has(number)),
  );
}

export function voidedMessages({ entries }: History): string[] {
  return entries.flatMap((entry) => (entry.kind === "outcome" && entry.cause === "void" ? entry.subject : []));
}

/** In every format that was asked for. */
export function filesOf(history: History, payout: Payout): PaymentFile[] {
  const voids = outcomesOf(history, [payout]).filter(({ cause }) => cause === "void");
  const isVoided = ({ messageId, payer }: PaymentFile): boolean =>
    voids.some((step) => (messageId ? step.subject === messageId : step.payer === payer));
  return payout.issues.flatMap(({ files }) => files).map((file) => (isVoided(file) ? { ...file, voided: true } : file));
}

/** A run pays whole balances. So does a period with payment details, unless its payees pay each other. */
function paysBalances({ proposal }: Pick<Payout, "proposal">, hasTransfers: boolean): boolean {
  return proposal.kind === "run-proposal" || (proposal.payment !== undefined && !hasTransfers);
}

/** The first later payout whose payments were worked out from what this one approved. */
export function payoutCounting(
  history: Pick<History, "payouts">,
  { approval }: Approved,
  hasTransfers: boolean,
): Payout | undefined {
  return history.payouts.find((other) => other.approval.number > approval.number && paysBalances(other, hasTransfers));
}

/** It was approved without payment details, and nothing has paid it since. */
export function isUnpaid(history: History, approved: Approved, hasTransfers: boolean): boolean {
  return !approved.proposal.payment && !approved.paidElsewhere && !payoutCounting(history, approved, hasTransfers);
}

export interface Standing {
  /** As the last step that posted left them. A book of the first release has none until its next step. */
  totals?: Posted["totals"];
  /** For each payout whose files were issued: the payments of which the bank has said nothing. */
  unconfirmed: { executionDate: string; currency: string; payments: number; total: string }[];
}

export function standingOf(history: History): Standing {
  const unconfirmed = history.payouts.flatMap((payout) => {
    const { proposal, approval, issues } = payout;
    if (!proposal.payment || issues.length === 0) return [];
    const { executionDate, currency, ...whole } = proposal.payment.summary;
    const latest = outcomesOf(history, [payout]).at(-1);
    const { payments, total } = latest?.approvals.find(({ number }) => number === approval.number)?.unanswered ?? whole;
    return payments > 0 ? [{ executionDate, currency, payments, total }] : [];
  });
  return { totals: checkpointOf(history, "balances").posted?.totals, unconfirmed };
}
