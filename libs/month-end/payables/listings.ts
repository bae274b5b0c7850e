// The tables of closing that are read as a job's are: a page at a time, or whole as CSV.
import { type Caller, type JsonRow, type Page, type PaymentState, payment, Refusal } from "#contract";
import { toJsonRow } from "#engine";
import { nameOfProposal } from "#lake";
import { findPeriod, findType, requireProposalNumber, type TypeName, type Using } from "#periods";
import { csv, type PageRequest } from "#results";
import { allOf, type Column, col, type DataFrame, type SparkSession } from "#spark-connect";
import { PARTY, withoutUnusedDetails } from "./accounts.ts";
import { contextOf, kept, PAIR } from "./context.ts";
import type { PayoutName } from "./payouts.ts";
import { balancesOf } from "./record/balances.ts";
import { originOf } from "./record/postings.ts";
import { statesOf } from "./record/states.ts";

/** Gives sorted rows. */
export type Listed = (spark: SparkSession, scratch: string) => Promise<DataFrame>;

export function pageOf(
  services: Using<"withEngineSession">,
  listed: Listed,
  { limit, cursor = 0 }: PageRequest,
): Promise<Page<JsonRow>> {
  return services.withEngineSession(async ({ spark, scratch }) => {
    const rows = await (await listed(spark, scratch))
      .offset(cursor)
      .limit(limit + 1)
      .collect();
    return { items: rows.slice(0, limit).map(toJsonRow), next: rows.length > limit ? String(cursor + limit) : null };
  });
}

export function csvOf(
  services: Using<"streamFromEngine">,
  listed: Listed,
): Promise<AsyncIterable<string | Uint8Array>> {
  return services.streamFromEngine(async function* ({ spark, scratch }) {
    const rows = await listed(spark, scratch);
    yield* csv.encode({ name: "", fields: await rows.schema(), rows: 0, raw: false }, rows.batches());
  });
}

const FROZEN_ORDER = {
  payments: PAIR,
  accounts: [col("change").ascNullsLast(), ...PARTY],
  adjustments: [...PAIR, "reason", "amount"],
};
export type FrozenTable = keyof typeof FROZEN_ORDER;

/** What a proposal of a period or of a run froze, whether it waits or was approved. Changed accounts come first. */
export async function frozenRows(
  services: Using<"definitions" | "lake">,
  name: PayoutName,
  table: FrozenTable,
  { correction = 0, proposal: expected }: { correction?: number; proposal?: number },
  caller: Caller,
): Promise<Listed> {
  const { history } = await ("run" in name ? findType(services, name, caller) : findPeriod(services, name, caller));
  const wanted = nameOfProposal("run" in name ? name : { ...name, correction });
  const pending = "run" in name ? history.runs.proposal : history.closingOf(name.period).proposal;
  const found = [pending, ...history.payouts.map(({ proposal }) => proposal)].find(
    (own) => own && nameOfProposal(own) === wanted,
  );
  if (found) requireProposalNumber(history, found, expected);
  const stored = table === "adjustments" ? found?.adjustments?.rows : found?.payment?.[table];
  if (!stored) {
    const what = table === "adjustments" ? table : "payment details";
    throw new Refusal("not_found", `${wanted} has no proposal or approval with ${what}.`);
  }
  return async (spark) => {
    // The ids of a payment that is not approved may never exist, so only `listPayments` gives them.
    const rows = await withoutUnusedDetails(
      (await services.lake.files.open(spark, stored)).drop(
        ...(table === "payments" ? ["id", "message_id", "is_sepa"] : []),
      ),
    );
    return rows.orderBy(...FROZEN_ORDER[table]);
  };
}

interface Parties {
  payer?: string;
  payee?: string;
}

function chosen(values: Record<string, string | undefined>): Column {
  return allOf(Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : col(name).eq(value))));
}

export async function listBalances(
  services: Using<"definitions" | "lake">,
  name: TypeName,
  { payer, payee }: Parties,
  caller: Caller,
): Promise<Listed> {
  const found = await findType(services, name, caller);
  return async (spark, scratch) => {
    const context = contextOf(found, services.lake, { spark, scratch });
    return (await kept(context, (await balancesOf(context)).filter(chosen({ payer, payee })))).orderBy(...PAIR);
  };
}

/** In the order of their approvals. */
export async function listPayments(
  services: Using<"definitions" | "lake">,
  name: TypeName,
  { period, run, payer, payee, state }: Parties & { period?: string; run?: number; state?: PaymentState },
  caller: Caller,
): Promise<Listed> {
  const found = await findType(services, name, caller);
  const payouts = found.history.payouts.filter((payout) => {
    const origin = originOf(payout);
    return (period ?? origin.period) === origin.period && (run ?? origin.run) === origin.run;
  });
  const columns = Object.keys(payment.shape).map((own) =>
    col(own.replace(/[A-Z]/, (letter) => `_${letter.toLowerCase()}`)).alias(own),
  );
  return async (spark, scratch) => {
    const context = contextOf(found, services.lake, { spark, scratch });
    const rows = await kept(context, (await statesOf(context, payouts)).filter(chosen({ payer, payee, state })));
    return rows.orderBy("approval", ...PAIR).select(...columns);
  };
}
