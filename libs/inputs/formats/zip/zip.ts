import { isUtf8 } from "node:buffer";
import { Readable } from "node:stream";
import { promisify } from "node:util";
import iconv from "iconv-lite";
import type yauzl from "yauzl";
import { type Bytes, readRange } from "#storage";
import { asDamage, FileFault, HAS_A_PASSWORD } from "../unreadable.ts";

export interface ZipEntry {
  name: string;
  /** As declared. Content that outgrows it is an error. */
  bytes: number;
  crc32: number;
  content(): AsyncIterable<Buffer>;
}

export const MAX_ENTRIES = 10_000;
/** The list of entries is at the end, and would otherwise cost a bucket two requests for each. */
const TAIL_BYTES = 256 * 1024;
const [STORED, DEFLATED] = [0, 8];

/** A zip's list of entries. Each is unpacked only when it is read. */
export class Zip {
  private constructor(readonly entries: ZipEntry[]) {}

  static async open(file: Bytes, bytes: number): Promise<Zip> {
    const { default: library } = await import("yauzl");
    const tailStart = Math.max(0, bytes - TAIL_BYTES);
    let tail: Buffer | undefined = await readRange(file, { start: tailStart, end: bytes });
    class RangeReader extends library.RandomAccessReader {
      override _readStreamForRange(start: number, end: number): Readable {
        const known = start >= tailStart && tail && [tail.subarray(start - tailStart, end - tailStart)];
        return Readable.from(known || file.stream({ start, end }), { objectMode: false });
      }
    }
    const entries: ZipEntry[] = [];
    await new Promise<void>((resolve, reject) => {
      const options = { autoClose: false, lazyEntries: true, decodeStrings: false };
      library.fromRandomAccessReader(new RangeReader(), bytes, options, (error, zip) => {
        if (error) return reject(error);
        if (zip.entryCount > MAX_ENTRIES) return reject(tooManyEntries());
        zip.on("error", reject).on("end", resolve);
        zip.on("entry", (entry: yauzl.Entry) => {
          entries.push(entryOf(entry, zip));
          zip.readEntry();
        });
        zip.readEntry();
      });
    }).catch(asDamage);
    tail = undefined;
    return new Zip(entries);
  }

  get unpackedBytes(): number {
    return this.entries.reduce((total, { bytes }) => total + bytes, 0);
  }

  has(path: string): boolean {
    return this.entries.some(({ name }) => name.toLowerCase() === path.toLowerCase());
  }
}

export function tooManyEntries(): FileFault {
  return new FileFault(`it holds over ${MAX_ENTRIES} files. Unpack it, or split it.`);
}

function entryOf(entry: yauzl.Entry, zip: yauzl.ZipFile): ZipEntry {
  // Several writers use UTF-8 and do not say so.
  const written = entry.fileName as unknown as Buffer;
  const name = (isUtf8(written) ? written.toString() : iconv.decode(written, "cp850")).replaceAll("\\", "/");
  return {
    name,
    bytes: entry.uncompressedSize,
    crc32: entry.crc32,
    async *content() {
      if (entry.isEncrypted()) throw HAS_A_PASSWORD;
      if (![STORED, DEFLATED].includes(entry.compressionMethod)) {
        throw new FileFault("it is not packed with Deflate, the usual method. Unpack it, or zip it again.");
      }
      yield* await promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip))(entry);
    },
  };
}
