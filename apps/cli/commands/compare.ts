import { randomUUID } from "node:crypto";
import { join } from "node:path";
import {
  type Comparison,
  counted,
  type DifferingRow,
  type InputSpec,
  type JsonRow,
  refuse,
  type TableComparison,
} from "#contract";
import type { HttpClient } from "../client/http.ts";
import { makeOutputFolder, saveAs } from "../download.ts";
import { settleExport } from "../exported-files.ts";
import type { Lifetime } from "../lifetime.ts";
import { type ClientFlags, openClient } from "../local/client.ts";
import { note, print, printJson } from "../terminal/output.ts";
import { formatTable } from "../terminal/table.ts";

type CompareFlags = ClientFlags & { table?: string; with?: string; read?: string[]; limit: string; out?: string };

const DIFFERENCES = ".differences.csv";

interface Differences {
  first(limit: string): Promise<Comparison>;
  asCsv(table: string): Promise<AsyncIterable<Uint8Array>>;
}

export async function compare(
  lifetime: Lifetime,
  jobId: string,
  otherId: string | undefined,
  flags: CompareFlags,
): Promise<number> {
  const { table, limit, out } = flags;
  if ((otherId === undefined) === (flags.with === undefined)) refuse("Give a second job, or --table and --with FILE.");
  if (flags.with && !table) refuse("Say with --table which table the file stands for.");
  if (out) await makeOutputFolder(out);
  const { client, sourceOf } = await openClient(lifetime, flags, "read");
  const book = flags.url ? (await client.status(jobId)).book : "";
  const differences = flags.with
    ? fromFile(client, jobId, String(table), await sourceOf(flags.with, book, flags.read))
    : fromJob(client, jobId, String(otherId), table);

  const comparison = await differences.first(limit);
  if (flags.json) printJson(comparison);
  else printComparison(comparison, otherId ? "the second job" : "the file");
  if (out) await saveDifferences(comparison, differences, out, flags);
  return comparison.equal ? 0 : 1;
}

async function saveDifferences(
  { tables }: Comparison,
  differences: Differences,
  out: string,
  flags: CompareFlags,
): Promise<void> {
  const written: string[] = [];
  for (const { name } of tables.filter(({ equal }) => !equal)) {
    await saveAs(join(out, name + DIFFERENCES), await differences.asCsv(name));
    written.push(name + DIFFERENCES);
    note(`Wrote ${join(out, name + DIFFERENCES)}`);
  }
  const looksLikeOne = (name: string): boolean => name.endsWith(DIFFERENCES);
  const latest = { kind: DIFFERENCES, source: randomUUID(), written, looksLikeOne };
  await settleExport(out, { ...latest, replacesEarlier: flags.table === undefined }, flags);
}

function fromJob(client: HttpClient, id: string, other: string, only?: string): Differences {
  const route = "GET /v1/jobs/{id}/compare/{other}";
  return {
    first: (limit) => client.json(route, { path: { id, other }, query: { limit, table: only } }),
    asCsv: (table) => client.stream(route, { path: { id, other }, query: { format: "csv", table } }),
  };
}

function fromFile(client: HttpClient, id: string, name: string, file: InputSpec): Differences {
  const route = "POST /v1/jobs/{id}/tables/{name}/compare";
  const parts = { path: { id, name }, body: { with: file } };
  return {
    first: (limit) => client.json(route, { ...parts, query: { limit } }),
    asCsv: () => client.stream(route, { ...parts, query: { format: "csv" } }),
  };
}

function printComparison({ equal, causes, tables }: Comparison, second: string): void {
  print(equal ? "The tables are equal." : `The tables differ. "Before" is the first job, and "after" ${second}.`);
  for (const { kind, name, before, after } of causes)
    print(`  ${kind} ${name}: ${before ?? "nothing"} → ${after ?? "nothing"}`);
  for (const table of tables) printTable(table);
}

function printTable({
  name,
  equal,
  onlyIn,
  ignored,
  added,
  removed,
  changed,
  totals,
  items,
  next,
}: TableComparison): void {
  const same = onlyIn ? `not compared: only the ${onlyIn === "before" ? "first" : "second"} job built it` : "equal";
  print(`\n${name}: ${equal ? same : `${counted(changed, "row")} changed, ${added} added, ${removed} removed`}`);
  if (ignored.length > 0) print(`  Not compared, since only one side has them: ${ignored.join(", ")}`);
  if (equal) return;
  print(formatTable(items.flatMap(linesOf)));
  if (next) print("  … and more; --out DIR saves them all.");
  const { before = {}, after = {}, difference = {} } = totals.all ?? {};
  const sums = Object.keys(difference).map((column) => ({
    "total of those rows": column,
    before: before[column] ?? null,
    after: after[column] ?? null,
    difference: difference[column] ?? null,
  }));
  if (sums.length > 0) print(`\n${formatTable(sums)}`);
}

/** A line for each column that differs. */
function linesOf({ change, key, before, after, difference }: DifferingRow): JsonRow[] {
  const columns = Object.keys({ ...before, ...after }).filter(
    (column) => column in difference || (before?.[column] ?? null) !== (after?.[column] ?? null),
  );
  const blank = Object.fromEntries(["change", ...Object.keys(key)].map((name) => [name, null]));
  return (columns.length > 0 ? columns : [""]).map((column, line) => ({
    ...(line === 0 ? { change, ...key } : blank),
    column,
    before: before?.[column] ?? null,
    after: after?.[column] ?? null,
    difference: difference[column] ?? null,
  }));
}
