// Tells each file's format by its content, and puts it in a form and a place in which the engine can read it.
import { createHash } from "node:crypto";
import { mkdir, symlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { PassThrough } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { isReadLiterally } from "#engine";
import { type Bytes, isInBucket, type Place, readRange } from "#storage";
import { groupBy, type Layout, type Reading } from "../layout.ts";
import { SKIPPED, type SourceFile } from "../sources/kinds.ts";
import { mayBelong, rawFileOf, tellsKind, UNRELATED } from "./feed.ts";
import { type ParquetPart, parquetLayouts, readFooter } from "./parquet.ts";
import { type Staged, type StagedPart, stagedLayouts, stagingFor } from "./staging.ts";
import { stageText } from "./text/stage.ts";
import { FileFault, unreadable } from "./unreadable.ts";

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

type Prepared = StagedPart | ParquetPart;

/** Each file's manifest entry is completed as it is read. */
export async function fileLayouts(files: [number: number, file: SourceFile][], reading: Reading): Promise<Layout[]> {
  const ready: [SourceFile, Prepared][] = [];
  for (const [number, file] of files) {
    const prepared = await (reading.input.feed ? prepareInFeed : prepare)(file, number, reading).catch(
      (error: unknown) => {
        throw error instanceof FileFault ? unreadable(file.manifest.name, error.message) : error;
      },
    );
    if (prepared) ready.push([file, prepared]);
  }
  if (reading.input.feed) await skipCopies(ready);
  const kept = ready.filter(([file]) => !file.skipped).map(([, prepared]) => prepared);
  const [staged, parquet] = [kept.filter((part) => "header" in part), kept.filter((part) => "layout" in part)];
  return [...stagedLayouts(staged, reading.spark), ...parquetLayouts(parquet, reading)];
}

async function prepareInFeed(file: SourceFile, number: number, reading: Reading): Promise<Prepared | undefined> {
  const raw = rawFileOf(file, reading);
  try {
    const prepared = await prepare(file, number, reading);
    const header = prepared && ("header" in prepared ? prepared.header : prepared.columns.map(({ name }) => name));
    if (!raw && !(header && tellsKind(header, file, reading))) throw UNRELATED;
    const isRaw = prepared?.part.detected.headerLine === 0;
    if (!raw || !prepared || (!isRaw && tellsKind(header ?? [], file, reading))) return prepared;
    const partitions = { ...prepared.partitions, [String(reading.input.feed?.kindColumn)]: raw.kind };
    return { ...prepared, partitions, part: { ...prepared.part, isRaw } };
  } catch (error) {
    if (!(error instanceof FileFault) || (error !== UNRELATED && (await mayBelong(file, reading)))) throw error;
    file.skipped = error.message;
    return undefined;
  }
}

/** Of files with the same bytes once unpacked, and the same kind and partitions, the first counts. */
async function skipCopies(ready: [SourceFile, Prepared][]): Promise<void> {
  const filled = ready.filter(([, { part }]) => part.detected.rows !== 0);
  for (const alike of groupBy(filled, ([, { part, partitions }]) => [part.detected.rows, partitions])) {
    if (alike.length === 1) continue;
    const hashed: { file: SourceFile; hash?: string }[] = [];
    for (const [file, { part }] of alike) {
      const { gzipped } = part.detected;
      const known = gzipped ? undefined : file.manifest.sha256;
      hashed.push({ file, hash: known ?? ("place" in file ? await hashOf(file.place, gzipped) : undefined) });
    }
    for (const [first, ...copies] of groupBy(hashed, ({ hash }) => hash)) {
      for (const { file } of copies) file.skipped = `${SKIPPED.copyOf} ${first.file.shortName}`;
    }
  }
}

async function prepare(file: SourceFile, number: number, reading: Reading): Promise<Prepared | undefined> {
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
    manifest.sha256 ??= await hashOf(kept.place);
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

async function hashOf(file: Bytes, isGzipped = false): Promise<string> {
  const hash = createHash("sha256");
  await pipeline(file.stream(), isGzipped ? createGunzip() : new PassThrough(), hash);
  return hash.read().toString("hex");
}
