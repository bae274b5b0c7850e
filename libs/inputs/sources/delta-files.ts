import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { parquetReadObjects } from "hyparquet";
import { Refusal } from "#contract";
import { asParquetFile } from "#engine";
import { DELTA_LOG } from "#lake";
import { isInBucket, type Place } from "#storage";
import { allowedPath, type Bounds } from "./access.ts";

/** The engine reads whatever a table's log names, and follows links, so both are looked at first. */
export async function requireFilesWithin(table: Place, bounds: Bounds): Promise<void> {
  if (bounds.roots === "anywhere") return;
  if (!isInBucket(table.location)) await requireLinksWithin(table.location, bounds);
  for (const folder of [table.child(DELTA_LOG), table.child(DELTA_LOG, "_sidecars")]) {
    for (const name of await folder.names(/\.(json|parquet)$/)) {
      for await (const action of actionsIn(folder.child(name))) {
        const paths = [action.add?.path, action.sidecar?.path].map((path) =>
          (path ?? "").replace(/%2[ef]|%3a|%5c/gi, decodeURIComponent),
        );
        if (!paths.some((path) => /^([a-z][a-z\d+.-]*:|[/\\])|(^|[/\\])\.\.([/\\]|$)/i.test(path))) continue;
        const remedy = "A request cannot read such a table, as a shallow clone is. Give a full copy.";
        throw new Refusal("forbidden", `The log of ${table.location} names files outside its folder. ${remedy}`);
      }
    }
  }
}

type Action = Partial<Record<"add" | "sidecar", { path?: string }>>;

async function* actionsIn(file: Place): AsyncGenerator<Action> {
  if (file.location.endsWith(".parquet")) {
    yield* (await parquetReadObjects({ file: asParquetFile(file, (await file.facts())?.bytes ?? 0) })) as Action[];
    return;
  }
  for await (const line of createInterface({ input: Readable.from(file.stream()) }))
    if (line.trim()) yield JSON.parse(line);
}

async function requireLinksWithin(folder: string, bounds: Bounds): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) await requireLinksWithin(path, bounds);
    if (!entry.isSymbolicLink()) continue;
    if ((await stat(await allowedPath(path, bounds))).isDirectory()) {
      throw new Refusal("forbidden", `${path} is a link to a folder, inside a Delta table. Give a copy without links.`);
    }
  }
}
