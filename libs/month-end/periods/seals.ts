// Hashes that tie an approval to the very files that were proposed.

import { createHash } from "node:crypto";
import { conflict } from "#contract";
import { hashOfRecord, type JobRecord, type LakeFiles, type Proposal, type Seal, type StoredRows } from "#lake";
import { hashOfFile, type Place } from "#storage";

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

/** All that a job stored, each under the name that its seal has. */
export function storedBy(
  jobId: string,
  { tables, steps, inputs }: Pick<JobRecord, "tables" | "steps" | "inputs">,
): Record<string, StoredRows> {
  const named = Object.entries({ table: tables, step: steps, input: inputs ?? {} }).flatMap(([kind, all]) =>
    Object.entries(all).map(([name, stored]) => [`the ${kind} ${name} of job ${jobId}`, stored]),
  );
  return Object.fromEntries(named);
}

export async function seal(files: LakeFiles, stored: Record<string, StoredRows>): Promise<Seal[]> {
  const seals: Seal[] = [];
  for (const [name, rows] of Object.entries(stored)) {
    seals.push({
      name,
      folder: rows.folder,
      record: hashOfRecord(rows),
      sha256: await hashOfFolder(files.at(rows.folder)),
    });
  }
  return seals;
}

export async function brokenAmong(files: LakeFiles, seals: readonly Seal[]): Promise<Seal[]> {
  const broken: Seal[] = [];
  for (const own of seals) if ((await hashOfFolder(files.at(own.folder))) !== own.sha256) broken.push(own);
  return broken;
}

/** Money moves only on the figures and accounts that were proposed. */
export async function requireUnchanged(
  files: LakeFiles,
  { seals }: Proposal,
  stored: readonly (StoredRows | undefined)[],
): Promise<void> {
  const [broken] = await brokenAmong(
    files,
    seals.filter(({ folder }) => stored.some((rows) => rows?.folder === folder)),
  );
  if (broken)
    conflict(`The files of ${broken.name} are not those that were proposed. Restore ${broken.folder} from a backup.`);
}

export function hashOfFacts({ status: { summary, warnings, manifest } }: JobRecord): string {
  return hashOfRecord({ summary, warnings, manifest });
}
