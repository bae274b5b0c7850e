// Which files in a folder an export wrote. A name cannot tell: `ledger.csv` may be the user's own, or edited since.
import { createHash } from "node:crypto";
import { lstat, mkdir, readdir, readFile, realpath, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { z } from "zod";
import { type ConfigFlags, loadConfig } from "#config";
import { note } from "./terminal/output.ts";

const exportedFile = z.object({ kind: z.string(), source: z.string(), fingerprint: z.string() });
const exportRecord = z.record(z.string(), exportedFile);
type ExportRecord = z.output<typeof exportRecord>;

export interface Export {
  /** An export replaces only those of its kind, such as a job type's. */
  kind: string;
  /** Such as a job's id. Files from the same source are not out of date, whatever their format. */
  source: string;
  written: readonly string[];
  /** False where only some tables were asked for, or no folder was. Nothing is then removed. */
  replacesEarlier: boolean;
  /** Whether a reader could take a file of this name for a part of the export. */
  looksLikeOne(name: string): boolean;
}

/** Removes what earlier exports wrote and nobody has changed, and names any other file that could mislead. */
export async function settleExport(folder: string, latest: Export, flags: ConfigFlags): Promise<void> {
  const { kind, source, written, replacesEarlier, looksLikeOne } = latest;
  // The record only serves to tidy up, so an export goes on without it.
  const path = await recordPathOf(folder, flags).catch(() => undefined);
  const earlier = path ? await readRecord(path) : {};
  const record: ExportRecord = {};
  const [removed, left]: [string[], string[]] = [[], []];

  for (const name of (await readdir(folder)).sort()) {
    const known = Object.hasOwn(earlier, name) ? earlier[name] : undefined;
    if (!known && !written.includes(name) && !looksLikeOne(name)) continue;
    const fingerprint = await fingerprintOf(join(folder, name));
    const own = written.includes(name) ? { kind, source, fingerprint } : known;
    if (own?.fingerprint === fingerprint && own.kind === kind && own.source !== source && replacesEarlier) {
      await rm(join(folder, name), { force: true });
      removed.push(name);
      continue;
    }
    if (own) record[name] = own;
    if (own?.source !== source && (own?.kind === kind || looksLikeOne(name))) left.push(name);
  }

  if (removed.length > 0) note(`Removed ${removed.join(", ")}, of an earlier export.`);
  if (left.length > 0)
    note(`Also in ${folder}, and not of this export: ${left.join(", ")}. Remove what is out of date.`);
  if (path) await writeRecord(path, record).catch(() => {});
}

/** In the cache, so that the folder holds nothing but tables. */
async function recordPathOf(folder: string, flags: ConfigFlags): Promise<string> {
  const [{ cache }, real] = await Promise.all([loadConfig(flags), realpath(folder)]);
  return join(cache, "exports", `${createHash("sha256").update(real).digest("hex")}.json`);
}

function readRecord(path: string): Promise<ExportRecord> {
  return readFile(path, "utf8")
    .then((text) => exportRecord.parse(JSON.parse(text)))
    .catch(() => ({}));
}

async function writeRecord(path: string, record: ExportRecord): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, JSON.stringify(record));
}

/** No program can set a file's change time, so any edit or replacement shows. */
async function fingerprintOf(path: string): Promise<string> {
  const { ino, size, mtimeNs, ctimeNs } = await lstat(path, { bigint: true });
  return [ino, size, mtimeNs, ctimeNs].join(" ");
}
