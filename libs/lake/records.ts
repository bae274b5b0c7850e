import { randomUUID } from "node:crypto";
import { link, mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { hasCode, Refusal } from "#contract";

const FORMAT = 1;

export async function readRecord<T>(path: string): Promise<T | undefined> {
  const text = await readFile(path, "utf8").catch(ifMissing(undefined));
  if (text === undefined) return undefined;
  const { format, ...record } = JSON.parse(text);
  if (format !== FORMAT) {
    throw new Refusal("unavailable", `${path} has format ${format}, and this Cuadre reads ${FORMAT}. Upgrade Cuadre.`);
  }
  return record;
}

/** A reader sees the old record or the new one, never a part. */
export async function writeRecord(path: string, record: object): Promise<void> {
  await viaDraft(path, record, rename);
}

/** Writes only if absent, and says whether it did. Of several writers, exactly one succeeds. */
export async function createRecord(path: string, record: object): Promise<boolean> {
  try {
    await viaDraft(path, record, link);
    return true;
  } catch (error) {
    if (hasCode(error, "EEXIST")) return false;
    throw error;
  }
}

/** Sorted. A folder that does not exist is empty. */
export async function namesIn(folder: string, pattern: RegExp): Promise<string[]> {
  const names = await readdir(folder).catch(ifMissing([]));
  return names.filter((name) => pattern.test(name)).sort();
}

export function ifMissing<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (hasCode(error, "ENOENT")) return fallback;
    throw error;
  };
}

async function viaDraft(path: string, record: object, commit: typeof rename): Promise<void> {
  const draft = join(dirname(path), `.${randomUUID()}.draft`);
  await mkdir(dirname(path), { recursive: true });
  try {
    await writeFile(draft, `${JSON.stringify({ format: FORMAT, ...record }, null, 2)}\n`, { flush: true });
    await commit(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}
