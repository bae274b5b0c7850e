import type { Stats } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { basename, join, parse } from "node:path";
import { findNamed, hasCode, messageOf, type Named, nameKey, Refusal } from "#contract";
import { allowedPath, type InputRoots } from "./access.ts";

export interface LocalFile {
  path: string;
  realPath: string;
  /** Its path within the folder that was given, or its own name. */
  name: string;
  bytes: number;
  modifiedAt: string;
}

/** What editors, systems and engines leave beside data. Any other file is read, so none is skipped unnoticed. */
const LITTER =
  /^(\.|~\$|(_SUCCESS|_temporary|_metadata|_common_metadata|Thumbs\.db|desktop\.ini)$|_(started|committed)_\d)/;

export async function statInput(path: string): Promise<Stats> {
  return stat(path).catch((error: unknown) => {
    const problem = hasCode(error, "ENOENT", "ENOTDIR") ? "there is no such file or folder" : messageOf(error);
    throw new Refusal("invalid_request", `Cannot read ${path}: ${problem}.`);
  });
}

/** A file, or every file below a folder. A file that links reach twice is listed once. */
export async function listFiles(start: string, roots: InputRoots): Promise<LocalFile[]> {
  const files: LocalFile[] = [];
  const seen = new Set<string>();
  async function visit(path: string, name: string): Promise<void> {
    const stats = await statInput(await allowedPath(path, roots));
    const real = await realpath(path);
    if (seen.has(real)) return;
    seen.add(real);
    if (stats.isFile()) {
      files.push({
        path,
        realPath: real,
        name: name || basename(path),
        bytes: stats.size,
        modifiedAt: stats.mtime.toISOString(),
      });
      return;
    }
    if (!stats.isDirectory()) throw new Refusal("invalid_request", `${path} is a pipe or a device. Save it as a file.`);
    const entries = await dataEntries(path);
    if (entries.includes("_delta_log")) {
      // Its Parquet files include rows that were since replaced.
      throw new Refusal("invalid_request", `${path} is a Delta table, which cannot be an input yet. Export it first.`);
    }
    for (const entry of entries) await visit(join(path, entry), join(name, entry));
  }
  await visit(start, "");
  return files;
}

/** The files and folders in `folder` that are named after an input, by the input's own name. */
export async function inputsIn(folder: string, inputs: readonly Named[]): Promise<Record<string, string>> {
  if (!(await statInput(folder)).isDirectory()) {
    throw new Refusal("invalid_request", `${folder} is a file, so say which input it is: ${inputs[0]?.name}=${folder}`);
  }
  const found: Record<string, string> = {};
  const entries = await dataEntries(folder);
  for (const entry of entries) {
    const input = findNamed(inputs, parse(entry).name);
    if (!input) continue;
    if (found[input.name]) {
      throw new Refusal("invalid_request", `${folder} holds ${input.name} twice. Remove one, or name the one to read.`);
    }
    found[input.name] = join(folder, entry);
  }
  // An optional input that went unread would give a job that succeeds without it.
  for (const { name, aliases } of inputs.filter((input) => !found[input.name])) {
    const alike = entries.find(
      (entry) =>
        [name, ...aliases].some((own) => nameKey(entry).startsWith(nameKey(own))) &&
        !findNamed(inputs, parse(entry).name),
    );
    if (alike)
      throw new Refusal(
        "invalid_request",
        `Is ${join(folder, alike)} the input ${name}? If so, name it ${name}; if not, move it out.`,
      );
  }
  return found;
}

async function dataEntries(folder: string): Promise<string[]> {
  return (await readdir(folder)).filter((entry) => !LITTER.test(entry)).sort();
}
