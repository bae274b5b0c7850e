import { createWriteStream } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { basename, join } from "node:path";
import { pipeline } from "node:stream/promises";
import type { ConfigFlags } from "#config";
import { type DownloadOptions, downloadFormat, type JobStatus, messageOf, parseOrRefuse, Refusal } from "#contract";
import type { JobReader } from "./client/reader.ts";
import { settleExport } from "./exported-files.ts";
import { note } from "./terminal/output.ts";

export interface DownloadFlags {
  out?: string;
  format?: string;
  raw?: boolean;
}

export function downloadOptions({ format = "csv", raw = false }: DownloadFlags): DownloadOptions {
  return { format: parseOrRefuse(downloadFormat, format, { at: ["--format"] }), raw };
}

/** Done before the job, so that a long one does not end in a refusal that could have come first. */
export async function prepareDownloads(flags: DownloadFlags): Promise<void> {
  downloadOptions(flags);
  if (flags.out) await makeOutputFolder(flags.out);
}

export async function makeOutputFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw new Refusal("invalid_request", `Cannot write to ${folder}: ${messageOf(error)}`);
  });
}

/** A job's tables if it succeeded, and in any case the rows that broke the request's checks. */
export function downloadableTables({ state, published, tables, checks }: JobStatus): string[] {
  const results = state === "succeeded" || published ? tables.map(({ name }) => name) : [];
  return [...results, ...checks.flatMap(({ table }) => table ?? [])];
}

/** The file gets its name only once it is whole. */
export async function saveAs(path: string, content: AsyncIterable<string | Uint8Array> | string[]): Promise<void> {
  const partial = `${path}.partial`;
  try {
    await pipeline(content, createWriteStream(partial));
    await rename(partial, path);
  } finally {
    await rm(partial, { force: true });
  }
}

export interface Destination {
  out: string;
  /** The one table to write, where it is not all of them. */
  only?: string;
  /** Every table that the job's type can have, where that is known. */
  tablesOfType?: readonly string[];
}

/** Writes `<table>.<format>` for each table. All of a job's tables, in `--out`, replace an earlier job's of its type. */
export async function downloadTables(
  reader: JobReader,
  job: JobStatus,
  { out, only, tablesOfType = [] }: Destination,
  flags: DownloadFlags & ConfigFlags,
): Promise<void> {
  const options = downloadOptions(flags);
  const tables = only === undefined ? downloadableTables(job) : [only];
  const written: string[] = [];
  const refusals: Refusal[] = [];
  for (const table of tables) {
    const path = join(out, `${basename(table)}.${options.format}`);
    try {
      await saveAs(path, await reader.download(job.id, table, options));
      written.push(basename(path));
    } catch (error) {
      // One table that is too long for a sheet does not keep the others back.
      if (!(error instanceof Refusal && error.code === "too_large")) throw error;
      refusals.push(error);
    }
  }
  if (written.length > 0) note(`Wrote ${written.join(", ")} to ${out}`);
  const looksLikeOne = (name: string): boolean => {
    const [, table = ""] = /^(\w+)\.(?:csv|xlsx|parquet)$/.exec(name) ?? [];
    return [...tables, ...tablesOfType].includes(table) || /^(quarantine|late|check_\d+)$/.test(table);
  };
  const replacesEarlier = only === undefined && flags.out !== undefined;
  await settleExport(out, { kind: job.type, source: job.id, written, replacesEarlier, looksLikeOne }, flags);
  if (refusals.length > 0) throw new Refusal("too_large", refusals.map(messageOf).join("\n"));
}
