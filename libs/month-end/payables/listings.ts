// The tables of closing that are read as a job's are: a page at a time, or whole as CSV.
import { type Caller, type JsonRow, type Page, Refusal, refuse, requireBook } from "#contract";
import { amountsOf } from "#definition";
import { toJsonRow } from "#engine";
import { atBench, type Desk, findPeriod, requireMeant, streamAtBench } from "#periods";
import { claimOf } from "#pipeline";
import { csv, type PageRequest, type PeriodName } from "#results";
import { col, type DataFrame, type SparkSession, sum, unionAll } from "#spark-connect";
import { findJobType } from "#submissions";
import { PARTY } from "./accounts.ts";
import { amountsOfClaim } from "./amounts.ts";

/** Gives sorted rows. */
export type Listed = (spark: SparkSession) => DataFrame;

export function pageOf(desk: Desk, listed: Listed, { limit, cursor = 0 }: PageRequest): Promise<Page<JsonRow>> {
  return atBench(desk, async ({ spark }) => {
    const rows = await listed(spark)
      .offset(cursor)
      .limit(limit + 1)
      .collect();
    return { items: rows.slice(0, limit).map(toJsonRow), next: rows.length > limit ? String(cursor + limit) : null };
  });
}

export function csvOf(desk: Desk, listed: Listed): Promise<AsyncIterable<string | Uint8Array>> {
  return streamAtBench(desk, async function* ({ spark }) {
    const rows = listed(spark);
    yield* csv.encode({ name: "", fields: await rows.schema(), rows: 0, raw: false }, rows.batches());
  });
}

/** What a proposal froze, whether it waits or was approved. Changed accounts come first. */
export async function frozenRows(
  desk: Desk,
  name: PeriodName,
  table: "payments" | "accounts",
  { correction, proposal: meant }: { correction: number; proposal?: number },
  caller: Caller,
): Promise<Listed> {
  const { history, period } = await findPeriod(desk, name, caller);
  const { proposal, approvals } = history.closingOf(period);
  const found = [proposal, ...approvals.map((approved) => approved.proposal)].find(
    (own) => own?.correction === correction,
  );
  if (found) requireMeant(found, meant);
  const stored = found?.payment?.[table];
  if (!stored)
    throw new Refusal(
      "not_found",
      `${correction > 0 ? `Correction ${correction} of ` : ""}${period} has no proposal or approval with payment details.`,
    );
  const order = table === "payments" ? ["payer", "payee"] : [col("change").ascNullsLast(), ...PARTY];
  return (spark) => desk.lake.files.read(spark, stored).orderBy(...order);
}

/** Each payee's sums over the year's closed periods and their corrections. */
export async function yearTotals(
  { lake, definitions }: Desk,
  { book, type, year }: { book: string; type: string; year: string },
  caller: Caller,
): Promise<Listed> {
  requireBook(caller, book);
  const payees = findJobType(definitions, type).payees ?? refuse(`${type} has no payees.`);
  const history = await lake.publications(book, type).read();
  const claims = history.approvals.map(claimOf).filter(({ period }) => period.startsWith(`${year}-`));
  if (claims.length === 0)
    throw new Refusal("not_found", `The book "${book}" has closed no ${type} period of ${year}.`);
  const { table } = payees;
  return (spark) =>
    unionAll(claims.map((claim) => amountsOfClaim({ payees, history, files: lake.files, spark }, claim)))
      .groupBy(...table.key)
      .agg(...amountsOf(table).map((amount) => sum(amount).alias(amount)))
      .orderBy(...table.key);
}
