// What a proposal, its approval and its first files warn of.
import { type History, isUnpaid, nameOfProposal, type Payout } from "#lake";
import { col, type DataFrame, max, min, named } from "#spark-connect";
import { dateWarnings } from "./bank-warnings.ts";

const NAMED = 3;

type Proposed = Pick<Payout["proposal"], "payment"> & { period?: string };

function some(names: readonly string[]): string {
  return names.slice(0, NAMED).join(", ") + (names.length > NAMED ? ` and ${names.length - NAMED} more` : "");
}

/** As things stand today. A run has no period. */
export function warningsOf(history: History, { period, payment }: Proposed, timeZone: string): string[] {
  const closed = new Set(history.approvals.map(({ approval }) => approval.period));
  const last = period ?? [...closed].sort().at(-1) ?? "";
  const open = history.periods.filter((own) => own < last && !closed.has(own));
  const today = new Intl.DateTimeFormat("en-CA", { timeZone }).format(new Date());
  return [
    ...(open.length > 0
      ? [`An earlier period is published and not closed, so what it owes or recovers is not counted: ${some(open)}.`]
      : []),
    ...(payment?.warnings ?? []),
    ...(payment ? dateWarnings(payment.summary, today).map(({ message }) => message) : []),
  ];
}

/** For a run, since whoever approved these may have paid them in another way. */
export function unpaidWarnings(history: History, hasTransfers: boolean): string[] {
  const unpaid = history.approvals.filter((approved) => isUnpaid(history, approved, hasTransfers));
  if (unpaid.length === 0) return [];
  const names = some(unpaid.map(({ proposal }) => nameOfProposal(proposal)));
  return [
    `This pays what was approved without payment details: ${names}. If another system paid it, mark it as paid-elsewhere first.`,
  ];
}

export async function sharedIbanWarnings(payments: DataFrame): Promise<string[]> {
  const shared = payments
    .groupBy("payee_iban")
    .agg(...named({ one: min("payee"), other: max("payee") }))
    .filter(col("one").neq(col("other")));
  const first = await shared
    .orderBy("one")
    .limit(NAMED + 1)
    .collect();
  if (first.length === 0) return [];
  const pairs = first.slice(0, NAMED).map(({ one, other, payee_iban }) => `${one} and ${other} (${payee_iban})`);
  const more = first.length > NAMED ? `; and ${(await shared.count()) - NAMED} more` : "";
  return [`Payees share an IBAN: ${pairs.join("; ")}${more}. Check that it is meant.`];
}
