// Brings each file within reach, tells its format, and puts a zip's files in the zip's place.
import { join } from "node:path";
import { constants, gunzipSync } from "node:zlib";
import { type Bytes, readRange } from "#storage";
import type { Reading } from "../layout.ts";
import { whileReading } from "../sources/changes.ts";
import { type FileOrTable, isTable, type SourceFile, type SourceTable } from "../sources/kinds.ts";
import { type Kept, keepCopy } from "./copy.ts";
import type { FileStart, Format } from "./format.ts";
import { formatOf } from "./formats.ts";
import { FileFault, unreadable } from "./unreadable.ts";
import { Unpacking } from "./zip/folder.ts";
import { Zip } from "./zip/zip.ts";

export type OpenFile = SourceFile &
  Kept & {
    /** A fault is kept for later, since a feed skips some files that cannot be read. */
    format: Format | FileFault;
    gzipped?: boolean;
    zip?: Zip;
  };

const START_BYTES = 8 * 1024;
const ZIP = /^504b(0304|0506)/;
const GZIP = /^1f8b/;

export async function openFiles(listed: FileOrTable[], reading: Reading): Promise<(OpenFile | SourceTable)[]> {
  let copies = 0;
  async function open(source: SourceFile, within?: Unpacking): Promise<OpenFile[]> {
    const file =
      "download" in source ? await fetched(source, join(reading.scratch, `${copies++}.fetched`), reading) : source;
    let start: FileStart;
    let format: Format | "folder";
    try {
      start = await startOf(file.place, file.manifest.bytes);
      format = formatOf(start, reading.spec);
    } catch (error) {
      if (error instanceof FileFault) return [{ ...file, format: error }];
      // A file that is gone, or shorter than it was listed, is no fault of the disk or the bucket.
      return whileReading(file, () => Promise.reject(error));
    }
    const { zip, hex } = start;
    if (format !== "folder") return [{ ...file, format, zip, gzipped: GZIP.test(hex) }];

    return whileReading(file, async () => {
      const unpacking = new Unpacking(file, zip as Zip, reading, within);
      const members: OpenFile[] = [];
      for (const member of unpacking.files()) members.push(...(await open(member, unpacking)));
      return members;
    });
  }

  const opened: (OpenFile | SourceTable)[] = [];
  for (const source of listed) opened.push(...(isTable(source) ? [source] : await open(source)));
  return opened;
}

async function fetched(
  file: Extract<SourceFile, { download: unknown }>,
  copy: string,
  reading: Reading,
): Promise<SourceFile & Kept> {
  const { download, hasChanged: _, ...rest } = file;
  const kept = await whileReading(file, () => keepCopy(file, download(), copy, reading)).catch((error: unknown) => {
    throw error instanceof FileFault ? unreadable(file.manifest.name, error.message) : error;
  });
  return { ...rest, ...kept };
}

async function startOf(file: Bytes, bytes: number): Promise<FileStart> {
  const start = await readRange(file, { start: 0, end: Math.min(bytes, START_BYTES) });
  const hex = start.toString("hex", 0, 8);
  if (ZIP.test(hex)) return { hex, text: "", zip: await Zip.open(file, bytes) };
  const text = (GZIP.test(hex) ? gunzippedStart(start) : start).toString("latin1", 0, START_BYTES);
  return { hex, text: text.replaceAll("\0", "").replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, "") };
}

/** Damage is reported when the whole file is read. */
function gunzippedStart(start: Buffer): Buffer {
  try {
    return gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    return Buffer.alloc(0);
  }
}
