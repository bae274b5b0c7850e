// Which of an input's files are read, and the scans that read them.
import { hashOfFile } from "#storage";
import { groupBy, type Layout, type Reading } from "../layout.ts";
import { whileReading } from "../sources/changes.ts";
import { SKIPPED } from "../sources/kinds.ts";
import { mayBelong, rawFileOf, tellsKind, UNRELATED } from "./feed.ts";
import type { OpenFile } from "./open.ts";
import { parquetLayouts } from "./parquet.ts";
import { type Prepared, prepare } from "./prepare.ts";
import { stagedLayouts } from "./staging.ts";
import { FileFault, unreadable } from "./unreadable.ts";

export async function fileLayouts(files: [number: number, file: OpenFile][], reading: Reading): Promise<Layout[]> {
  const ready: [OpenFile, Prepared][] = [];
  for (const [number, file] of files) {
    const prepared = await whileReading(file, () =>
      (reading.input.feed ? prepareInFeed : prepare)(file, number, reading),
    ).catch((error: unknown) => {
      throw error instanceof FileFault ? unreadable(file.manifest.name, error.message) : error;
    });
    if (prepared) ready.push([file, prepared]);
  }
  if (reading.input.feed) await skipCopies(ready);
  // Only a file that is read in place, and so has no hash, is read again.
  for (const [, file] of files) if (file.skipped || file.manifest.modifiedAt === undefined) file.hasChanged = undefined;
  const kept = ready.filter(([file]) => !file.skipped).map(([, prepared]) => prepared);
  const [staged, parquet] = [kept.filter((part) => "header" in part), kept.filter((part) => "layout" in part)];
  return [...stagedLayouts(staged, reading.spark), ...parquetLayouts(parquet, reading)];
}

async function prepareInFeed(file: OpenFile, number: number, reading: Reading): Promise<Prepared | undefined> {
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
    if (!(error instanceof FileFault) || (error !== UNRELATED && (await mayBelong(file, error, reading)))) throw error;
    file.skipped = error.message;
    return undefined;
  }
}

/** Of files with the same bytes once unpacked, and the same kind and partitions, the first counts. */
async function skipCopies(ready: [OpenFile, Prepared][]): Promise<void> {
  const filled = ready.filter(([, { part }]) => part.detected.rows !== 0);
  for (const alike of groupBy(filled, ([, { part, partitions }]) => [part.detected.rows, partitions])) {
    if (alike.length === 1) continue;
    const hashed: { file: OpenFile; hash?: string }[] = [];
    for (const [file, { part }] of alike) {
      const { gzipped } = part.detected;
      const known = gzipped ? undefined : file.manifest.sha256;
      hashed.push({ file, hash: known ?? (await whileReading(file, () => hashOfFile(file.place, gzipped))) });
    }
    for (const [first, ...copies] of groupBy(hashed, ({ hash }) => hash)) {
      for (const { file } of copies) file.skipped = `${SKIPPED.copyOf} ${first.file.shortName}`;
    }
  }
}
