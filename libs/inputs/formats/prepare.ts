// Tells each file's format by its content, and puts it in a form and a place in which the engine can read it.

import { createHash } from "node:crypto";
import { mkdir, symlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { isReadLiterally } from "#engine";
import { type Bytes, hashOfFile, isInBucket, type Place, readRange } from "#storage";
import type { Reading } from "../layout.ts";
import type { SourceFile } from "../sources/kinds.ts";
import { rawFileOf, tellsKind } from "./feed.ts";
import { type ParquetPart, readFooter } from "./parquet.ts";
import { type Staged, type StagedPart, stagingFor } from "./staging.ts";
import { stageText } from "./text/stage.ts";
import { FileFault } from "./unreadable.ts";

const SIGNATURES: [format: "xlsx" | "parquet" | "gzip", start: RegExp][] = [
  ["xlsx", /^504b0304/],
  ["parquet", /^50415231/],
  ["gzip", /^1f8b/],
];
const UNSUPPORTED: [problem: string, start: RegExp][] = [
  ["it is an old Excel workbook, or one with a password. Save it as xlsx, with none.", /^d0cf11e0/],
  ["it is a PDF document. Move it out, or export its data as CSV.", /^25504446/],
  ["it is compressed, but not with gzip. Unpack it.", /^(28b52ffd|fd377a58|377abcaf|425a683[1-9]31|52617221)/],
];
const SIGNATURE_BYTES = 8;

export type Prepared = StagedPart | ParquetPart;

/** The file's manifest entry is completed as it is read. Undefined for a file with nothing in it. */
export async function prepare(file: SourceFile, number: number, reading: Reading): Promise<Prepared | undefined> {
  const { manifest, partitions } = file;
  const { name } = manifest;
  const kept = "download" in file ? await keepCopy(file, file.download(), number, reading) : file;
  Object.assign(file, kept);
  const format = await formatOf(kept.place, manifest.bytes, reading);
  if (format === "parquet") {
    const footer = await readFooter(kept.place, manifest.bytes);
    const part = { number, name, detected: { format, rows: footer.rows } };
    return { ...footer, part, partitions, enginePath: await pathForEngine(file, kept, number, reading) };
  }

  const { staging, enginePath } = stagingFor({ number, name }, reading);
  staging.raw = rawFileOf(file, reading);
  if (reading.input.feed && !staging.raw) staging.isWanted = (header) => tellsKind(header, file, reading);
  let staged: Staged | undefined;
  if (format === "xlsx") {
    const { stageWorkbook } = await import("./xlsx/stage.ts");
    staged = await stageWorkbook(kept.place, manifest.bytes, staging);
    manifest.sha256 ??= await hashOfFile(kept.place);
  } else ({ staged, sha256: manifest.sha256 } = await stageText(kept.place, format === "gzip", staging));
  manifest.modifiedAt = undefined;
  if (!staged) return undefined;
  const { detected, ...shape } = staged;
  return { ...shape, part: { number, name, detected }, partitions, enginePath };
}

async function formatOf(file: Bytes, bytes: number, { spec }: Reading): Promise<"xlsx" | "parquet" | "gzip" | "text"> {
  const start = (await readRange(file, { start: 0, end: Math.min(bytes, SIGNATURE_BYTES) })).toString("hex");
  const [problem] = UNSUPPORTED.find(([, signature]) => signature.test(start)) ?? [];
  if (problem) throw new FileFault(problem);
  const [found = "text"] = SIGNATURES.find(([, signature]) => signature.test(start)) ?? [];
  const isText = found === "text" || found === "gzip";
  if (spec.format === undefined || spec.format === found || bytes === 0) return found;
  // A CSV file whose first column is named PAR1 starts as Parquet does.
  if (spec.format === "csv" && found === "parquet") return "text";
  if (isText && (spec.format === "csv" || spec.format === "jsonl")) return found;
  throw new FileFault(`it is ${found}, not ${spec.format}. Leave \`format\` out, and it is detected.`);
}

interface Kept {
  place: Place;
  enginePath: string;
}

async function pathForEngine(file: SourceFile, kept: Kept, number: number, reading: Reading): Promise<string> {
  const { lake, scratch } = reading;
  const link = join(scratch, `${number}.parquet`);
  const [isLocal, lakeIsLocal] = [kept.place, lake.files.at()].map(({ location }) => !isInBucket(location));
  // An engine whose lake is on S3 need not see this machine's disk.
  if (isReadLiterally(kept.enginePath) && (lakeIsLocal || !isLocal)) return kept.enginePath;
  if (!isLocal || !lakeIsLocal) return (await keepCopy(file, kept.place.stream(), number, reading)).enginePath;
  const { location } = lake.files.at(link);
  await mkdir(dirname(location), { recursive: true });
  await symlink(kept.place.location, location);
  return lake.files.enginePath(link);
}

async function keepCopy(
  { manifest }: SourceFile,
  content: AsyncIterable<Uint8Array>,
  number: number,
  { lake, scratch, signal }: Reading,
): Promise<Kept> {
  const copy = join(scratch, `${number}.copy`);
  const hash = createHash("sha256");
  let bytes = 0;
  async function* measured(): AsyncGenerator<Uint8Array> {
    for await (const chunk of content) {
      signal.throwIfAborted();
      hash.update(chunk);
      bytes += chunk.length;
      yield chunk;
    }
  }
  await lake.files.at(copy).write(measured(), { durable: false });
  Object.assign(manifest, { bytes, sha256: hash.digest("hex"), modifiedAt: undefined });
  return { place: lake.files.at(copy), enginePath: lake.files.enginePath(copy) };
}
