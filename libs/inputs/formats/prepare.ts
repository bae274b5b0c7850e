// Puts each file in a form and a place in which the engine can read it.

import { mkdir, symlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Warning } from "#contract";
import { isReadLiterally } from "#engine";
import { hashOfFile, isInBucket } from "#storage";
import type { Reading } from "../layout.ts";
import { keepCopy } from "./copy.ts";
import { rawFileOf, tellsKind } from "./feed.ts";
import type { FileContent } from "./format.ts";
import type { OpenFile } from "./open.ts";
import { type ParquetPart, readFooter } from "./parquet.ts";
import { type StagedPart, stagingFor } from "./staging.ts";
import { FileFault } from "./unreadable.ts";

export type Prepared = StagedPart | ParquetPart;

/** The file's manifest entry is completed as it is read. Undefined for a file with nothing in it. */
export async function prepare(file: OpenFile, number: number, reading: Reading): Promise<Prepared | undefined> {
  const { manifest, partitions, place, format, zip, gzipped = false } = file;
  const { name, bytes } = manifest;
  if (format instanceof FileFault) throw format;
  if (!format.load) {
    const footer = await readFooter(place, bytes);
    const part = { number, name, detected: { format: format.name, rows: footer.rows } };
    return { ...footer, part, partitions, enginePath: await pathForEngine(file, number, reading) };
  }

  const { staging, enginePath } = stagingFor({ number, name }, reading);
  staging.raw = rawFileOf(file, reading);
  if (reading.input.feed && !staging.raw) staging.isWanted = (header) => tellsKind(header, file, reading);
  const warn = (...warnings: Warning[]): void => {
    file.warnings = [...(file.warnings ?? []), ...warnings];
  };
  const content: FileContent = { stream: (range) => place.stream(range), bytes, gzipped, zip };
  const { stage } = await format.load();
  const { staged, sha256 } = await stage(content, { ...staging, warn });
  manifest.sha256 = sha256 ?? manifest.sha256 ?? (await hashOfFile(place));
  manifest.modifiedAt = undefined;
  if (!staged) return undefined;
  const { detected, ...shape } = staged;
  return {
    ...shape,
    part: { number, name, detected: { ...detected, ...(gzipped && { gzipped }) } },
    partitions,
    enginePath,
  };
}

async function pathForEngine(file: OpenFile, number: number, reading: Reading): Promise<string> {
  const { lake, scratch } = reading;
  const link = join(scratch, `${number}.parquet`);
  const [isLocal, lakeIsLocal] = [file.place, lake.files.at()].map(({ location }) => !isInBucket(location));
  // An engine whose lake is on S3 need not see this machine's disk.
  if (isReadLiterally(file.enginePath) && (lakeIsLocal || !isLocal)) return file.enginePath;
  if (!isLocal || !lakeIsLocal)
    return (await keepCopy(file, file.place.stream(), join(scratch, `${number}.copy`), reading)).enginePath;
  const { location } = lake.files.at(link);
  await mkdir(dirname(location), { recursive: true });
  await symlink(file.place.location, location);
  return lake.files.enginePath(link);
}
