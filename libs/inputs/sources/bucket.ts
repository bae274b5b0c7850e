import { posix } from "node:path";
import { DELTA_LOG } from "#engine";
import type { Storage } from "#storage";
import { isLitter, partitionsOf, type SourceFile } from "./kinds.ts";
import { partOfDelta } from "./tables.ts";

/** An object, or every object below a prefix. */
export async function filesInBucket(uri: string, storage: Storage): Promise<SourceFile[]> {
  const start = storage.inBucket(uri);
  const own = uri.endsWith("/") ? undefined : await start.facts();
  const listed = own ? [{ name: "", ...own }] : (await start.files()).filter(({ name }) => !isLitter(name));
  return listed.map(({ name, ...facts }) => {
    // Not `child`, which would tidy a key such as `a//b` into one that does not exist.
    const location = own ? uri : `${uri.replace(/\/+$/, "")}/${name}`;
    const [table, log] = location.split(`/${DELTA_LOG}/`);
    if (log !== undefined) throw partOfDelta(String(table));
    return {
      identity: location.replace(/^s3a:/, "s3:"),
      partitions: partitionsOf(name),
      shortName: name || posix.basename(uri),
      manifest: { name: location, ...facts },
      place: storage.at(location),
      enginePath: location,
    };
  });
}
