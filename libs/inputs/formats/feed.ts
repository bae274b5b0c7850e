// Which of a feed's files are raw, which have a header, and which are not the input's at all.
import { posix } from "node:path";
import { constants, gunzipSync } from "node:zlib";
import { readRange } from "#storage";
import type { Reading } from "../layout.ts";
import { namesOf } from "../mapping.ts";
import type { SourceFile } from "../sources/kinds.ts";
import { FileFault, HAS_A_PASSWORD, NOT_A_WORKBOOK } from "./unreadable.ts";

export interface RawFile {
  kind: string;
  columns: readonly string[];
  delimiter: string;
}

/** A header that lacks more than this is another table's. One that lacks less is ours with a mistake, and an error. */
const MAX_MISSING_COLUMNS = 2;
const PEEKED_BYTES = 16 * 1024;
/** Parquet, a zip, xls, and a workbook that is written as HTML, XML or MIME. */
const HIDES_ITS_HEADER =
  /^(PAR1|PK|\xd0\xcf)|<table\b|schemas-microsoft-com:office:(excel|spreadsheet)|X-Document-Type: Work/i;

export const UNRELATED = new FileFault("it is not one of the input's files");

/** By the start of the file's name, in any case. */
export function rawFileOf(file: SourceFile, { input: { feed } }: Reading): RawFile | undefined {
  const name = baseName(file);
  const [kind, columns] =
    Object.entries(feed?.kinds ?? {}).find(([start]) => name.startsWith(start.toUpperCase())) ?? [];
  return feed && kind && columns ? { kind, columns, delimiter: feed.delimiter } : undefined;
}

/** Whether a file with this header tells its rows' kind itself, or has it from a constant or a folder. */
export function tellsKind(header: readonly string[], file: SourceFile, reading: Reading): boolean {
  const { input, spec } = reading;
  const missing = namesOf(input, spec).missingFrom([...header, ...Object.keys(file.partitions)]);
  if (missing.includes(String(input.feed?.kindColumn))) return false;
  if (input.feed?.others?.some((start) => baseName(file).startsWith(start.toUpperCase()))) return missing.length === 0;
  return missing.length <= MAX_MISSING_COLUMNS || namesKind(file, reading);
}

function baseName({ manifest }: SourceFile): string {
  return posix.basename(manifest.name).toUpperCase();
}

/** As `db_Fact_202411.csv` does, and `manual_facturacion.pdf` does not. */
function namesKind(file: SourceFile, { input }: Reading): boolean {
  const words = baseName(file).split(/\P{L}+/u);
  return Object.keys(input.feed?.kinds ?? {}).some((kind) => words.includes(kind.toUpperCase()));
}

/** A file that cannot be read is skipped only if nothing suggests that it holds the input's rows. */
export async function mayBelong(file: SourceFile, fault: FileFault, reading: Reading): Promise<boolean> {
  if (rawFileOf(file, reading) || namesKind(file, reading)) return true;
  if (!("place" in file)) return true;
  const start = await readRange(file.place, { start: 0, end: Math.min(file.manifest.bytes, PEEKED_BYTES) });
  const text = unzipped(start).toString("latin1").replaceAll("\0", "");
  const hidesHeader = HIDES_ITS_HEADER.test(text) && ![NOT_A_WORKBOOK, HAS_A_PASSWORD].includes(fault);
  return hidesHeader || tellsKind(text.split(/[^\w -]+/), file, reading);
}

function unzipped(start: Buffer): Buffer {
  try {
    return gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH }).subarray(0, PEEKED_BYTES);
  } catch {
    return start;
  }
}
