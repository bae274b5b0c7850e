// The tables of closing that are read as a job's are: a page at a time, or whole as CSV.
import { type Caller, type JsonRow, type Page, Refusal, refuse, requireBook } from "#contract";
import { amountsOf } from "#definition";
import { toJsonRow } from "#engine";
import { findPeriod, requireProposalNumber, type Using } from "#periods";
import { payableOfApproval } from "#pipeline";
import { csv, type PageRequest, type PeriodName } from "#results";
import { col, type DataFrame, type SparkSession, sum, unionAll } from "#spark-connect";
import { findJobType } from "#submissions";
import { PARTY, withoutUnusedDetails } from "./accounts.ts";
import { amountsOwed } from "./balances.ts";

/** Gives sorted rows. */
export type Listed = (spark: SparkSession) => Promise<DataFrame>;

export function pageOf(
  services: Using<"withEngineSession">,
  listed: Listed,
  { limit, cursor = 0 }: PageRequest,
): Promise<Page<JsonRow>> {
  return services.withEngineSession(async ({ spark }) => {
    const rows = await (await listed(spark))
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
  return services.streamFromEngine(async function* ({ spark }) {
    const rows = await listed(spark);
    yield* csv.encode({ name: "", fields: await rows.schema(), rows: 0, raw: false }, rows.batches());
  });
}

/** What a proposal froze, whether it waits or was approved. Changed accounts come first. */
export async function frozenRows(
  services: Using<"definitions" | "lake">,
  name: PeriodName,
  table: "payments" | "accounts",
  { correction, proposal: expected }: { correction: number; proposal?: number },
  caller: Caller,
): Promise<Listed> {
  const { history, period } = await findPeriod(services, name, caller);
  const { proposal, approvals } = history.closingOf(period);
  const found = [proposal, ...approvals.map((approved) => approved.proposal)].find(
    (own) => own?.correction === correction,
  );
  if (found) requireProposalNumber(found, expected);
  const stored = found?.payment?.[table];
  if (!stored)
    throw new Refusal(
      "not_found",
      `${correction > 0 ? `Correction ${correction} of ` : ""}${period} has no proposal or approval with payment details.`,
    );
  const order = table === "payments" ? ["payer", "payee"] : [col("change").ascNullsLast(), ...PARTY];
  return async (spark) => (await withoutUnusedDetails(await services.lake.files.open(spark, stored))).orderBy(...order);
}

/** Each payee's sums over the year's closed periods and their corrections. */
export async function yearTotals(
  { lake, definitions }: Using<"definitions" | "lake">,
  { book, type, year }: { book: string; type: string; year: string },
  caller: Caller,
): Promise<Listed> {
  requireBook(caller, book);
  const payees = findJobType(definitions, type).payees ?? refuse(`${type} has no payees.`);
  const history = await lake.publications(book, type).read();
  const payables = history.approvals.map(payableOfApproval).filter(({ period }) => period.startsWith(`${year}-`));
  if (payables.length === 0)
    throw new Refusal("not_found", `The book "${book}" has closed no ${type} period of ${year}.`);
  const { table } = payees;
  return async (spark) =>
    unionAll(
      await Promise.all(payables.map((payable) => amountsOwed({ payees, history, files: lake.files, spark }, payable))),
    )
      .groupBy(...table.key)
      .agg(...amountsOf(table).map((amount) => sum(amount).alias(amount)))
      .orderBy(...table.key);
}
