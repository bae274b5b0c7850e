import { pipeline } from "node:stream/promises";
import {
  counted,
  type Holds,
  type JsonRow,
  type MarkRequest,
  type Page,
  type PaymentChanges,
  type PaymentState,
  urisOf,
} from "#contract";
import type { Lifetime } from "../lifetime.ts";
import { type ClientFlags, openClient } from "../local/client.ts";
import { note, print, printJson } from "../terminal/output.ts";
import { printWarnings } from "../terminal/period.ts";
import { formatTable } from "../terminal/table.ts";
import type { BookFlags } from "./periods.ts";

type ListFlags = BookFlags & { payee?: string; limit: string; cursor?: string; csv?: boolean };

async function printCsv(rows: Promise<AsyncIterable<Uint8Array>>): Promise<number> {
  await pipeline(await rows, process.stdout, { end: false });
  return 0;
}

function printPage(page: Page<JsonRow>, { json }: ClientFlags, shown: (row: JsonRow) => JsonRow): number {
  if (json) printJson(page);
  else print(formatTable(page.items.map(shown)));
  if (page.next) note(`There are more: add --cursor ${page.next}, or --csv for all of them.`);
  return 0;
}

export async function balances(lifetime: Lifetime, type: string, flags: ListFlags): Promise<number> {
  const { book, payee, limit, cursor } = flags;
  const { client } = await openClient(lifetime, flags, "read");
  const [route, path] = ["GET /v1/books/{book}/payments/{type}/balances", { book, type }] as const;
  if (flags.csv) return printCsv(client.stream(route, { path, query: { payee, format: "csv" } }));
  const page = await client.json(route, { path, query: { payee, limit, cursor } });
  return printPage(page, flags, (row) => ({ ...row, held: row.held ? "held" : "" }));
}

export async function list(
  lifetime: Lifetime,
  type: string,
  flags: ListFlags & { period?: string; run?: string; state?: PaymentState },
): Promise<number> {
  const { book, payee, period, run, state, limit, cursor } = flags;
  const { client } = await openClient(lifetime, flags, "read");
  const [route, path] = ["GET /v1/books/{book}/payments/{type}", { book, type }] as const;
  const query = { payee, period, run, state };
  if (flags.csv) return printCsv(client.stream(route, { path, query: { ...query, format: "csv" } }));
  const page = await client.json(route, { path, query: { ...query, limit, cursor } });
  return printPage(page, flags, ({ period, correction, run, executionDate: _, ...row }) => ({
    of: run ? `run ${run}` : `${period}${correction ? ` correction ${correction}` : ""}`,
    ...row,
  }));
}

function printChanges(changes: PaymentChanges, { json }: ClientFlags, summary: string): number {
  if (json) printJson(changes);
  else print([summary, ...changes.attention.map(({ code, id, message }) => `  ${code}  ${id}  ${message}`)].join("\n"));
  printWarnings(changes.warnings.map(({ message }) => message));
  return 0;
}

export async function importReplies(lifetime: Lifetime, paths: string[], flags: BookFlags): Promise<number> {
  const { client, sourceOf } = await openClient(lifetime, flags, "sign");
  const files: string[] = [];
  for (const path of paths) files.push(...urisOf(await sourceOf(path, flags.book)));
  const result = await client.json("POST /v1/books/{book}/bank-replies", {
    path: { book: flags.book },
    body: { files },
  });
  const { read, changed, payments, noted, ignored } = result;
  const did = `${changed} changed ${counted(payments, "payment")}, ${noted} noted, ${ignored} not about this book's payments`;
  return printChanges(result, flags, `Read ${counted(read, "entry", "entries")}: ${did}.`);
}

export async function mark(
  lifetime: Lifetime,
  type: string,
  id: string | undefined,
  flags: BookFlags & MarkRequest,
): Promise<number> {
  const { book, period, state, reason } = flags;
  const { client } = await openClient(lifetime, flags, "sign");
  const changes = await client.json("POST /v1/books/{book}/payments/{type}/mark", {
    path: { book, type },
    body: { id, period, state, reason },
  });
  const summary = id
    ? `The payment ${changes.payments > 0 ? "is now" : "was already"} ${state}.`
    : `${period} counts as paid elsewhere.`;
  return printChanges(changes, flags, summary);
}

export async function voidFile(
  lifetime: Lifetime,
  type: string,
  flags: BookFlags & { messageId: string; reason: string },
): Promise<number> {
  const { book, messageId, reason } = flags;
  const { client } = await openClient(lifetime, flags, "sign");
  const changes = await client.json("POST /v1/books/{book}/payments/{type}/void", {
    path: { book, type },
    body: { messageId, reason },
  });
  return printChanges(
    changes,
    flags,
    `Voided ${counted(changes.payments, "payment")}. Do not send that file. Its money is owed again.`,
  );
}

function printHolds(held: Holds, { json }: ClientFlags): number {
  if (json) printJson(held);
  else
    print(
      held.items.length > 0
        ? formatTable(held.items.map((own) => ({ ...own, at: own.at.slice(0, 10) })))
        : "No payee is held now.",
    );
  printWarnings(held.warnings);
  return 0;
}

export async function hold(
  lifetime: Lifetime,
  action: "hold" | "release",
  type: string,
  flags: BookFlags & { payee: string; reason: string },
): Promise<number> {
  const { book, payee, reason } = flags;
  const { client } = await openClient(lifetime, flags, "sign");
  return printHolds(
    await client.json(`POST /v1/books/{book}/payments/{type}/${action}`, {
      path: { book, type },
      body: { payee, reason },
    }),
    flags,
  );
}

export async function holds(lifetime: Lifetime, type: string, flags: BookFlags): Promise<number> {
  const { client } = await openClient(lifetime, flags, "read");
  return printHolds(
    await client.json("GET /v1/books/{book}/payments/{type}/holds", { path: { book: flags.book, type } }),
    flags,
  );
}
