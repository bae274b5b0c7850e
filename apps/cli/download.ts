import { createWriteStream } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { basename, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { type DownloadOptions, downloadFormat, type JobStatus, messageOf, parseOrRefuse, Refusal } from "#contract";
import type { JobReader } from "./client/reader.ts";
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

/** Writes `<table>.<format>` for each table. */
export async function downloadTables(
  reader: JobReader,
  jobId: string,
  tables: readonly string[],
  out: string,
  options: DownloadOptions,
): Promise<void> {
  const written: string[] = [];
  const refusals: Refusal[] = [];
  for (const table of tables) {
    const path = join(out, `${basename(table)}.${options.format}`);
    try {
      await saveAs(path, await reader.download(jobId, table, options));
      written.push(basename(path));
    } catch (error) {
      // One table that is too long for a sheet does not keep the others back.
      if (!(error instanceof Refusal && error.code === "too_large")) throw error;
      refusals.push(error);
    }
  }
  if (written.length > 0) note(`Wrote ${written.join(", ")} to ${out}`);
  if (refusals.length > 0) throw new Refusal("too_large", refusals.map(messageOf).join("\n"));
}
