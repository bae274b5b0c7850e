import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import type { JournalRequest, YearBreakdown } from "#contract";
import { makeOutputFolder, saveAs } from "../download.ts";
import type { Lifetime } from "../lifetime.ts";
import { openClient } from "../local/client.ts";
import { note } from "../terminal/output.ts";
import type { BookFlags } from "./periods.ts";

export async function journal(
  lifetime: Lifetime,
  type: string,
  flags: BookFlags & JournalRequest & { out?: string },
): Promise<number> {
  const { book, period, payer, format } = flags;
  const { out = format === "xlsx" && process.stdout.isTTY ? `journal-${period}.xlsx` : undefined } = flags;
  const { client } = await openClient(lifetime, flags, "read");
  if (out) await makeOutputFolder(dirname(out));
  const content = await client.stream("GET /v1/books/{book}/journal/{type}", {
    path: { book, type },
    query: { period, payer, format },
  });
  if (!out) await pipeline(content, process.stdout, { end: false });
  else await saveAs(out, content).then(() => note(`Wrote ${out}`));
  return 0;
}

export async function year(
  lifetime: Lifetime,
  type: string,
  which: string,
  flags: BookFlags & { by?: YearBreakdown },
): Promise<number> {
  const { client } = await openClient(lifetime, flags, "read");
  const totals = await client.stream("GET /v1/books/{book}/years/{type}/{year}", {
    path: { book: flags.book, type, year: which },
    query: { by: flags.by, format: "csv" },
  });
  await pipeline(totals, process.stdout, { end: false });
  return 0;
}
