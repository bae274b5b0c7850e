import { createWriteStream } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { basename, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { messageOf, Refusal } from "#contract";
import type { JobReader } from "./client/reader.ts";
import { note } from "./terminal/output.ts";

export async function makeOutputFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw new Refusal("invalid_request", `Cannot write to ${folder}: ${messageOf(error)}`);
  });
}

/** Writes `<table>.csv` for each table. A file gets its name only once it is whole. */
export async function downloadTables(
  reader: JobReader,
  jobId: string,
  tables: readonly string[],
  { out, raw = false }: { out: string; raw?: boolean },
): Promise<void> {
  for (const table of tables) {
    const path = join(out, `${basename(table)}.csv`);
    const partial = `${path}.partial`;
    try {
      await pipeline(await reader.csv(jobId, table, { raw }), createWriteStream(partial));
      await rename(partial, path);
    } finally {
      await rm(partial, { force: true });
    }
  }
  note(`Wrote ${tables.map((table) => `${table}.csv`).join(", ")} to ${out}`);
}
