import { createHash } from "node:crypto";
import { readParquetFooter } from "#engine";
import type { Field } from "#spark-connect";
import { type Bytes, type Place, readRange } from "#storage";
import { damaged } from "./records.ts";

export interface ParquetFile {
  name: string;
  file: Place;
  bytes: number;
  rows: number;
  fields: Field[];
  /** The hash of its end, which holds its footer, and all of a small file. */
  end: string;
}

const END_BYTES = 64 * 1024;

/** Those that an engine wrote into this folder. */
export async function parquetFilesIn(folder: Place): Promise<ParquetFile[]> {
  const files: ParquetFile[] = [];
  for (const name of await folder.names(/^[^._].*\.parquet$/)) {
    const file = folder.child(name);
    const bytes = (await file.facts())?.bytes ?? 0;
    const start = Math.max(bytes - END_BYTES, 0);
    const end = await readRange(file, { start, end: bytes });
    if (!end.toString("latin1").endsWith("PAR1")) throw damaged(file, "it is cut short");
    const { rows, columns } = await readParquetFooter(withEnd(file, start, end), bytes).catch(() => {
      throw damaged(file, "its footer does not read");
    });
    const fields = columns.map(({ name, type }) => ({ name, type }));
    files.push({ name, file, bytes, rows, fields, end: createHash("sha256").update(end).digest("hex") });
  }
  return files;
}

export function rowsIn(files: readonly ParquetFile[]): number {
  return files.reduce((total, { rows }) => total + rows, 0);
}

export function fingerprintOf(files: readonly ParquetFile[]): string {
  return createHash("sha256")
    .update(files.map(({ bytes, end }) => `${bytes} ${end}\n`).join(""))
    .digest("hex");
}

/** Spares a bucket a second request for the bytes from `start` on. */
function withEnd(file: Bytes, start: number, end: Buffer): Bytes {
  return {
    async *stream(range) {
      if (range && range.start >= start) yield end.subarray(range.start - start, range.end - start);
      else yield* file.stream(range);
    },
  };
}
