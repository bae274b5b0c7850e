import { type Caller, type Language, type Page, Refusal, refuse } from "#contract";
import { amountsOf, type Payees } from "#definition";
import { toJsonRow } from "#engine";
import { type Approved, type History, nameOfProposal, withPayeesTable } from "#lake";
import type { EngineSession, Using } from "#periods";
import { payableOfApproval, sourcesApproved } from "#pipeline";
import type { PageRequest } from "#results";
import { allOf, col, type DataFrame } from "#spark-connect";
import { currencyOfBook } from "#submissions";
import { contextOf, kept } from "../context.ts";
import { fileNameOf } from "../files.ts";
import { idOf } from "../formats/index.ts";
import { findPayout, type PayoutName } from "../payouts.ts";
import { READER } from "./lists.ts";
import { documentAround, type Heading, statementWriter } from "./page.tsx";
import { statementRows } from "./rows.ts";

export interface StatementRequest {
  correction?: number;
  /** As payments name them. All unless given. */
  payer?: string;
  payee?: string;
  language: Language;
}

export interface Statement {
  payer: string;
  payee: string;
  /** A name to save it under. */
  file: string;
  html: string;
}

/** One document, with a printed page for each payee. */
export async function statementsToPrint(
  services: Using<"books" | "definitions" | "lake" | "streamFromEngine">,
  name: PayoutName,
  request: StatementRequest,
  caller: Caller,
): Promise<AsyncIterable<string>> {
  const { heading, rowsIn } = await prepare(services, name, request, caller);
  const [start, end] = documentAround(heading);
  const write = statementWriter(heading);
  return services.streamFromEngine(async function* (session) {
    let isFirst = true;
    for await (const row of (await rowsIn(session)).toLocalIterator()) {
      yield (isFirst ? start : "") + write(toJsonRow(row));
      isFirst = false;
    }
    if (isFirst)
      throw new Refusal(
        "not_found",
        `There is no statement${request.payee ? ` for ${request.payee}. Name the payee as its payment does` : ""}.`,
      );
    yield end;
  });
}

/** A document for each payee, to send. */
export async function statementsToSend(
  services: Using<"books" | "definitions" | "lake" | "withEngineSession">,
  name: PayoutName,
  request: StatementRequest & PageRequest,
  caller: Caller,
): Promise<Page<Statement>> {
  const { heading, rowsIn } = await prepare(services, name, request, caller);
  const { limit, cursor = 0 } = request;
  const [start, end] = documentAround(heading);
  const write = statementWriter(heading);
  const rows = await services.withEngineSession(async (session) =>
    (await rowsIn(session))
      .offset(cursor)
      .limit(limit + 1)
      .collect(),
  );
  const items = rows.slice(0, limit).map((row) => {
    const [payer, payee] = [String(row._payer), String(row._payee)];
    const subject = `${nameOfProposal(heading.payout.proposal)} ${payer} ${payee}`;
    // Two payees may differ only in what a file's name cannot hold.
    return {
      payer,
      payee,
      file: `${fileNameOf(subject)}_${idOf(payer, payee).slice(0, 8)}.html`,
      html: start + write(toJsonRow(row)) + end,
    };
  });
  return { items, next: rows.length > limit ? String(cursor + limit) : null };
}

async function prepare(
  services: Using<"books" | "definitions" | "lake">,
  name: PayoutName,
  { correction = 0, payer, payee, language }: StatementRequest,
  caller: Caller,
) {
  const { found, payout } = await findPayout(services, name, correction, caller);
  const payees = found.definition.payees ?? refuse(`${found.type} has no payees, so it has no statements.`);
  const history = withPayeesTable(found.history, found.definition).until(payout.approval.number);
  const chosen = Object.entries({ _payer: payer, _payee: payee }).flatMap(([column, party]) =>
    party === undefined ? [] : col(column).eq(party),
  );
  const approvedAmounts = "paidElsewhere" in payout ? amountsApproved(payout, payees, history) : [];
  const currency = payout.proposal.payment?.summary.currency ?? (await currencyOfBook(services, found.book)).currency;
  const heading: Heading = { book: found.book, type: found.type, payees, approvedAmounts, payout, language, currency };
  async function rowsIn(session: EngineSession): Promise<DataFrame> {
    const context = { ...contextOf(found, services.lake, session), history };
    return (await kept(context, (await statementRows(context, payout)).filter(allOf(chosen)))).orderBy(...READER);
  }
  return { heading, rowsIn };
}

function amountsApproved(approved: Approved, payees: Payees, history: History): string[] {
  const sources = sourcesApproved(payableOfApproval(approved), payees, history);
  return amountsOf(payees.table).filter((column) =>
    sources.every(({ stored }) => stored?.columns.includes(column) ?? true),
  );
}
