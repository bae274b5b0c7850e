import { join } from "node:path";
import { type Caller, type Language, type Page, Refusal, refuse } from "#contract";
import { amountsOf } from "#definition";
import { toJsonRow } from "#engine";
import { type EngineSession, findPeriod, type Using } from "#periods";
import { payableOfApproval, sourcesApproved } from "#pipeline";
import type { PageRequest, PeriodName } from "#results";
import { allOf, col, type DataFrame } from "#spark-connect";
import { fileNameOf, findApproved } from "../files.ts";
import { idOf } from "../formats/index.ts";
import { documentAround, type Heading, statementWriter } from "./page.tsx";
import { statementRows } from "./rows.ts";

export interface StatementRequest {
  correction: number;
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
  services: Using<"definitions" | "lake" | "streamFromEngine">,
  name: PeriodName,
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
  services: Using<"definitions" | "lake" | "withEngineSession">,
  name: PeriodName,
  request: StatementRequest & PageRequest,
  caller: Caller,
): Promise<Page<Statement>> {
  const { heading, rowsIn } = await prepare(services, name, request, caller);
  const { limit, cursor = 0, correction } = request;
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
    const subject = `${name.period} ${correction > 0 ? `correction ${correction}` : ""} ${payer} ${payee}`;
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
  services: Using<"definitions" | "lake">,
  name: PeriodName,
  { correction, payer, payee, language }: StatementRequest,
  caller: Caller,
) {
  const open = await findPeriod(services, name, caller);
  const payees = open.definition.payees ?? refuse(`${open.type} has no payees, so it has no statements.`);
  const approved = findApproved(open, correction);
  const history = open.history.until(approved.approval.number);
  const { params } = (await services.lake.jobs.get(String(approved.proposal.jobs[0]))).status.manifest.request;
  const chosen = Object.entries({ _payer: payer, _payee: payee }).flatMap(([column, party]) =>
    party === undefined ? [] : col(column).eq(party),
  );
  const sources = sourcesApproved(payableOfApproval(approved), payees, history);
  const approvedAmounts = amountsOf(payees.table).filter((column) =>
    sources.every(({ stored }) => stored?.columns.includes(column) ?? true),
  );
  const heading: Heading = { ...name, payees, approvedAmounts, approved, language };
  async function rowsIn({ spark, scratch }: EngineSession): Promise<DataFrame> {
    const { files } = services.lake;
    const rows = (await statementRows({ payees, history, files, spark }, approved, params)).filter(allOf(chosen));
    // Written first, since Sail cannot plan a sort of these joins where the payer is a constant.
    return files.read(spark, await files.write(rows, join(scratch, "statements"))).orderBy("_payer", "_payee");
  }
  return { heading, rowsIn };
}
