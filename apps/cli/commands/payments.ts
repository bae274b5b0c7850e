import { basename, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { counted, type Language, type Page, type PaymentFiles, type PaymentFormat, refuse } from "#contract";
import type { FrozenTable, Statement } from "#payables";
import { makeOutputFolder, saveAs } from "../download.ts";
import type { Lifetime } from "../lifetime.ts";
import { type ClientFlags, openClient } from "../local/client.ts";
import { note, print, printJson } from "../terminal/output.ts";
import { printWarnings } from "../terminal/period.ts";
import { formatTable } from "../terminal/table.ts";
import { type BookFlags, type PeriodFlags, pathOf } from "./periods.ts";

type ApprovalFlags = PeriodFlags & { correction: string };

const STATEMENTS_AT_ONCE = 5_000;

export type FileFlags = ClientFlags & { format: string; out: string };

/** The service refuses any other. */
export function formatOf({ format }: FileFlags): PaymentFormat {
  return format.replace(/^\.?(0[39])$/, "pain.001.001.$1") as PaymentFormat;
}

export async function pay(lifetime: Lifetime, type: string, flags: ApprovalFlags & FileFlags): Promise<number> {
  const { client } = await openClient(lifetime, flags, "sign");
  await makeOutputFolder(flags.out);
  const path = pathOf(type, flags);
  const issued = await client.json("POST /v1/books/{book}/periods/{type}/{period}/payment-files", {
    path,
    body: { correction: Number(flags.correction), format: formatOf(flags) },
  });
  return saveFiles(issued, flags, (file) =>
    client.stream("GET /v1/books/{book}/periods/{type}/{period}/payment-files/{file}", { path: { ...path, file } }),
  );
}

export async function saveFiles(
  issued: PaymentFiles,
  { out, json }: FileFlags,
  download: (name: string) => Promise<AsyncIterable<Uint8Array>>,
): Promise<number> {
  for (const { name } of issued.items) await saveAs(join(out, basename(name)), await download(name));
  if (json) printJson(issued);
  else if (issued.items.length === 0) print("Nobody is owed anything, so there is no payment file.");
  else
    print(
      formatTable(
        issued.items.map(({ payer, payments, total, name }) => ({ payer, payments, total, file: join(out, name) })),
      ),
    );
  printWarnings(issued.warnings);
  return 0;
}

export async function frozen(
  lifetime: Lifetime,
  table: FrozenTable,
  type: string,
  flags: ApprovalFlags,
): Promise<number> {
  const { client } = await openClient(lifetime, flags, "read");
  const rows = await client.stream(`GET /v1/books/{book}/periods/{type}/{period}/${table}`, {
    path: pathOf(type, flags),
    query: { correction: flags.correction, format: "csv" },
  });
  await pipeline(rows, process.stdout, { end: false });
  return 0;
}

export async function statements(
  lifetime: Lifetime,
  type: string,
  flags: (ApprovalFlags | (BookFlags & { run: string })) & { out: string; payee?: string; lang?: Language },
): Promise<number> {
  const { book, payee, lang, out } = flags;
  const { client } = await openClient(lifetime, flags, "read");
  await makeOutputFolder(out);
  let written = 0;
  for (let cursor: string | null = "0"; cursor !== null; ) {
    const query = { payee, lang, cursor, format: "json", limit: STATEMENTS_AT_ONCE } as const;
    const page: Page<Statement> = await ("run" in flags
      ? client.json("GET /v1/books/{book}/payments/{type}/runs/{run}/statements", {
          path: { book, type, run: Number(flags.run) },
          query,
        })
      : client.json("GET /v1/books/{book}/periods/{type}/{period}/statements", {
          path: pathOf(type, flags),
          query: { ...query, correction: flags.correction },
        }));
    for (const { file, html } of page.items) await saveAs(join(out, basename(file)), [html]);
    written += page.items.length;
    cursor = page.next;
  }
  if (written === 0 && payee)
    refuse(`There is no statement for ${payee}. Name the payee as its payment does, as in F/000123.`);
  note(`Wrote ${counted(written, "statement")} to ${out}`);
  return 0;
}
