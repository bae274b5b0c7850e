import { posix } from "node:path";
import { DELTA_LOG } from "#lake";
import type { Storage } from "#storage";
import { listedFile } from "./changes.ts";
import { isLitter, partitionsOf, type SourceFile } from "./kinds.ts";
import { partOfDelta } from "./tables.ts";

/** An object, or every object below a prefix. */
export async function filesInBucket(uri: string, storage: Storage): Promise<SourceFile[]> {
  const start = storage.inBucket(uri);
  const object = uri.endsWith("/") ? undefined : await start.facts();
  const below = object?.bytes ? [] : (await start.files()).filter(({ name }) => !isLitter(name));
  // Some tools mark a folder with an empty object of its name.
  const own = below.length === 0 ? object : undefined;
  const listed = own ? [{ name: "", ...own }] : below;
  return listed.map(({ name, ...facts }) => {
    // Not `child`, which would tidy a key such as `a//b` into one that does not exist.
    const location = own ? uri : `${uri.replace(/\/+$/, "")}/${name}`;
    const [table, log] = location.split(`/${DELTA_LOG}/`);
    if (log !== undefined) throw partOfDelta(String(table));
    return {
      identity: location.replace(/^s3a:/, "s3:"),
      partitions: partitionsOf(name),
      shortName: name || posix.basename(uri),
      ...listedFile(storage.at(location), facts),
    };
  });
}
