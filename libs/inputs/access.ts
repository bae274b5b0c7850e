import { realpath } from "node:fs/promises";
import { basename, dirname, join, resolve, sep } from "node:path";
import { Refusal } from "#contract";

/** The folders that a request may read. `cuadre run` on its own reads whatever its user can. */
export type InputRoots = readonly string[] | "anywhere";

/** Refuses a path that, once links and `..` are resolved, is outside the roots, without telling whether it exists. */
export async function allowedPath(given: string, roots: InputRoots): Promise<string> {
  if (roots === "anywhere") return resolve(given);
  const path = resolve(roots[0] ?? "/", given);
  const real = await realPathSoFar(path);
  for (const root of roots) {
    if (join(real, sep).startsWith(join(await realPathSoFar(root), sep))) return path;
  }
  throw new Refusal(
    "forbidden",
    `${given} is outside the book's input roots. Upload it, or add its folder to books.<book>.inputRoots.`,
  );
}

async function realPathSoFar(path: string): Promise<string> {
  return realpath(path).catch(async () => join(await realPathSoFar(dirname(path)), basename(path)));
}
