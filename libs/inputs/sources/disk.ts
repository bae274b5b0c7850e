import type { Stats } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { hasCode, messageOf, Refusal } from "#contract";
import { DELTA_LOG } from "#lake";
import { type FileFacts, factsOnDisk } from "#storage";
import { allowedPath, type Bounds } from "./access.ts";
import { isLitter } from "./kinds.ts";
import { partOfDelta } from "./tables.ts";

export interface LocalFile extends FileFacts {
  path: string;
  realPath: string;
  /** Its path within the folder that was given, or its own name. */
  name: string;
}

export async function statInput(path: string): Promise<Stats> {
  return stat(path).catch((error: unknown) => {
    const problem = hasCode(error, "ENOENT", "ENOTDIR") ? "there is no such file or folder" : messageOf(error);
    throw new Refusal("invalid_request", `Cannot read ${path}: ${problem}.`);
  });
}

/** A file, or every file below a folder. A file that links reach twice is listed once. */
export async function listFiles(start: string, bounds: Bounds): Promise<LocalFile[]> {
  const files: LocalFile[] = [];
  const seen = new Set<string>();
  async function visit(path: string, name: string): Promise<void> {
    const stats = await statInput(await allowedPath(path, bounds));
    const realPath = await realpath(path);
    if (seen.has(realPath)) return;
    seen.add(realPath);
    if (stats.isFile()) {
      files.push({ path, realPath, name: name || basename(path), ...factsOnDisk(stats) });
      return;
    }
    if (!stats.isDirectory()) throw new Refusal("invalid_request", `${path} is a pipe or a device. Save it as a file.`);
    const entries = await folderEntries(path);
    if (entries.includes(DELTA_LOG)) throw partOfDelta(path);
    for (const entry of entries) await visit(join(path, entry), join(name, entry));
  }
  await visit(start, "");
  return files;
}

export async function folderEntries(folder: string): Promise<string[]> {
  return (await readdir(folder)).filter((entry) => !isLitter(entry)).sort();
}
