// Hashes that tie an approval to the very files that were proposed.

import { createHash } from "node:crypto";
import { conflict, type JobStatus } from "#contract";
import type { DataFrame, SparkSession } from "#spark-connect";
import { hashOfFile, type Place } from "#storage";
import type { LakeFiles } from "../files/files.ts";
import { canonicalJson, hasHash, hashOfRecord } from "../files/hashes.ts";
import { damaged } from "../files/records.ts";
import type { StoredRows } from "../files/stored-rows.ts";
import { type Entry, type FrozenPayment, type Proposal, type Seal, type Sealed, sealedBy } from "./entries.ts";
import type { SealedRows } from "./payment-entries.ts";

/** As the engines list a folder, which is with any file or folder that they do not take for hidden. */
const READ_BY_ENGINES = /^([^._]|_.*=)/;

async function hashOfFolder(folder: Place): Promise<string> {
  const hash = createHash("sha256");
  for (const name of await folder.names(READ_BY_ENGINES)) {
    const file = folder.child(name);
    hash.update(`${(await file.facts()) ? await hashOfFile(file) : "folder"}  ${name}\n`);
  }
  return hash.digest("hex");
}

interface ToSeal {
  of: Sealed;
  stored: StoredRows;
}

export function storedBy(
  jobId: string,
  { tables, steps, inputs }: Partial<Record<"tables" | "steps" | "inputs", Record<string, StoredRows>>>,
): ToSeal[] {
  const each = (kind: "table" | "step" | "input", all: Record<string, StoredRows> = {}): ToSeal[] =>
    Object.entries(all).map(([name, stored]) => ({ of: { kind, jobId, name }, stored }));
  return [...each("table", tables), ...each("step", steps), ...each("input", inputs)];
}

export function frozenRowsOf(payment?: FrozenPayment): ToSeal[] {
  return payment ? (["payments", "accounts"] as const).map((kind) => ({ of: { kind }, stored: payment[kind] })) : [];
}

export async function seal(files: LakeFiles, all: readonly ToSeal[]): Promise<Seal[]> {
  const seals: Seal[] = [];
  for (const { of, stored } of all) {
    const { folder } = stored;
    // A seal must not make damage look right.
    await files.filesOf(stored);
    seals.push({ of, folder, record: hashOfRecord(stored), sha256: await hashOfFolder(files.at(folder)) });
  }
  return seals;
}

/** Whether a record still says of these rows what it said when they were sealed. */
export function isSealed({ of, stored }: ToSeal, seals: readonly Seal[]): boolean {
  return seals.some((own) => canonicalJson(sealedBy(own)) === canonicalJson(of) && hasHash(stored, own.record));
}

/** For messages only. */
export function describeSeal(own: Seal): string {
  const of = sealedBy(own);
  return "jobId" in of ? `the ${of.kind} ${of.name} of job ${of.jobId}` : `the ${of.kind}`;
}

export async function brokenAmong<Own extends Seal | SealedRows>(
  files: LakeFiles,
  seals: readonly Own[],
): Promise<Own[]> {
  const broken: Own[] = [];
  for (const own of seals) if ((await hashOfFolder(files.at(own.folder))) !== own.sha256) broken.push(own);
  return broken;
}

/** Money moves only on the figures and accounts that were proposed. */
export async function requireUnchanged(
  files: LakeFiles,
  { seals }: Pick<Proposal, "seals">,
  stored: readonly (StoredRows | undefined)[],
): Promise<void> {
  const [broken] = await brokenAmong(
    files,
    seals.filter(({ folder }) => stored.some((rows) => rows?.folder === folder)),
  );
  if (broken)
    conflict(
      `The files of ${describeSeal(broken)} are not those that were proposed. Restore ${broken.folder} from a backup.`,
    );
}

export async function writeSealed(files: LakeFiles, rows: DataFrame, folder: string): Promise<SealedRows> {
  return { ...(await files.write(rows, folder)), sha256: await hashOfFolder(files.at(folder)) };
}

export async function openSealed(files: LakeFiles, spark: SparkSession, rows: SealedRows): Promise<DataFrame> {
  if (rows.rows > 0 && (await brokenAmong(files, [rows])).length > 0)
    throw damaged(files.at(rows.folder), "its files are not those that were written");
  return files.open(spark, rows);
}

/** Those that carry their own hash. */
export function sealedRowsOf(entry: Entry): SealedRows[] {
  const { postings, balances, accounts } = ("posted" in entry && entry.posted) || {};
  const own = [entry.kind === "outcome" && entry.changes, "adjustments" in entry && entry.adjustments?.rows];
  return [postings, balances, accounts, ...own].flatMap((rows) => rows || []);
}

/** What an approver reads of a job beside its tables. Hashes of format 2 depend on this order. */
export function factsOf({ summary, warnings, manifest }: Pick<JobStatus, "summary" | "warnings" | "manifest">): object {
  return { summary, warnings, manifest };
}
