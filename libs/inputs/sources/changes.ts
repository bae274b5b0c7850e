// A file that is written while it is read gives a mix of two versions, or an error that blames something else.
import { JobFailure, type ManifestFile } from "#contract";
import type { FileFacts, Place } from "#storage";
import type { FileOrTable } from "./kinds.ts";

interface ListedFile {
  manifest: ManifestFile;
  place: Place;
  enginePath: string;
  hasChanged(): Promise<boolean>;
}

export function listedFile(place: Place, { bytes, modifiedAt, revision }: FileFacts): ListedFile {
  return {
    manifest: { name: place.location, bytes, modifiedAt },
    place,
    enginePath: place.location,
    async hasChanged() {
      const now = await place.facts();
      return now?.bytes !== bytes || now.modifiedAt !== modifiedAt || now.revision !== revision;
    },
  };
}

export async function requireUnchanged(sources: readonly FileOrTable[]): Promise<void> {
  for (const { hasChanged, manifest } of sources) {
    if (!(await hasChanged?.())) continue;
    const remedy = "Wait until it is whole, and run the job again.";
    throw new JobFailure("input_changed", `${manifest.name} changed while the job read it. ${remedy}`);
  }
}

/** Runs `check` after `read`, however that ends: a change is the cause of whatever else went wrong. */
export async function unlessChanged<T>(check: () => Promise<void>, read: () => Promise<T>): Promise<T> {
  const result = await read().catch(async (error: unknown) => {
    await check().catch((found: unknown) => {
      if (found instanceof JobFailure) throw found;
    });
    throw error;
  });
  await check();
  return result;
}

export function whileReading<T>(source: FileOrTable, read: () => Promise<T>): Promise<T> {
  return unlessChanged(() => requireUnchanged([source]), read);
}
