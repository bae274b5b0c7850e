// A zip is read as a folder of its name.
import { crc32 } from "node:zlib";
import { DELTA_LOG } from "#lake";
import type { Reading } from "../../layout.ts";
import { isLitter, partitionsOf, type SourceFile } from "../../sources/kinds.ts";
import { asDamage, unreadable } from "../unreadable.ts";
import { MAX_ENTRIES, tooManyEntries, type Zip, type ZipEntry } from "./zip.ts";

const MAX_DEPTH = 3;
/** Tables shrink to a twentieth or so, and a run of one byte to a thousandth. */
const MAX_RATIO = 500;
const BYTES_AT_ANY_RATIO = 64 * 1024 * 1024;

export class Unpacking {
  private readonly depth: number;
  /** Shared with the zips inside, so that nesting multiplies no limit. */
  private readonly total: { packedBytes: number; bytes: number; entries: number };

  constructor(
    private readonly file: SourceFile,
    private readonly zip: Zip,
    private readonly reading: Reading,
    outer?: Unpacking,
  ) {
    this.depth = (outer?.depth ?? 0) + 1;
    this.total = outer?.total ?? { packedBytes: file.manifest.bytes, bytes: 0, entries: 0 };
    this.total.bytes += zip.unpackedBytes;
    this.total.entries += zip.entries.length;
  }

  /** Limits are checked first, on the sizes that the zip declares. */
  files(): SourceFile[] {
    const { identity, shortName, partitions, manifest } = this.file;
    const problem = this.problem();
    if (problem) throw unreadable(manifest.name, problem);
    return this.zip.entries
      .filter(({ name }) => !name.endsWith("/"))
      .map((entry) => ({ entry, name: entry.name.replace(/^(\.{0,2}\/)+|(?<=\/)(\.{0,2}\/)+/g, "") }))
      .filter(({ name }) => !isLitter(name))
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map(({ entry, name }) => ({
        identity: `${identity}/${name}`,
        shortName: `${shortName}/${name}`,
        partitions: { ...partitions, ...partitionsOf(name) },
        manifest: { ...manifest, name: `${manifest.name}/${name}`, bytes: entry.bytes },
        download: () => checkedContent(entry),
      }));
  }

  private problem(): string | undefined {
    const { unzippedBytes } = this.reading.limits;
    const { packedBytes, bytes, entries } = this.total;
    if (this.depth > MAX_DEPTH) return `it lies within ${MAX_DEPTH} other zips. Unpack them.`;
    if (entries > MAX_ENTRIES) return tooManyEntries().message;
    if (bytes > unzippedBytes)
      return `it unpacks to over ${unzippedBytes} bytes. Split it, or raise limits.unzippedBytes.`;
    if (bytes > Math.max(BYTES_AT_ANY_RATIO, MAX_RATIO * packedBytes)) {
      return `it unpacks to over ${MAX_RATIO} times its size, as a zip bomb does. If it is sound, unpack it.`;
    }
    const names = this.zip.entries.map(({ name }) => name);
    if (names.some((name) => name.split("/").includes(DELTA_LOG))) {
      return "it holds a Delta table, whose files cannot be read apart. Unpack it, and give the table's folder.";
    }
    const repeated = names.sort().find((name, index) => name === names[index + 1] && !name.endsWith("/"));
    return repeated && `it holds two versions of ${repeated}. Zip it again, with the one that counts.`;
  }
}

/** A changed byte may still unpack, and be a digit. */
export async function* checkedContent(entry: ZipEntry): AsyncGenerator<Buffer> {
  try {
    let sum = 0;
    for await (const chunk of entry.content()) {
      sum = crc32(chunk, sum);
      yield chunk;
    }
    if (sum !== entry.crc32) throw new Error("its checksum is wrong");
  } catch (error) {
    asDamage(error);
  }
}
