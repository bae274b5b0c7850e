import { createHash } from "node:crypto";
import type { Place } from "#storage";
import type { Reading } from "../layout.ts";
import type { SourceFile } from "../sources/kinds.ts";

export interface Kept {
  place: Place;
  enginePath: string;
}

/** Copies a file to that path of the lake, and completes its entry in the manifest. */
export async function keepCopy(
  { manifest }: SourceFile,
  content: AsyncIterable<Uint8Array>,
  copy: string,
  { lake, signal }: Reading,
): Promise<Kept> {
  const hash = createHash("sha256");
  let bytes = 0;
  async function* measured(): AsyncGenerator<Uint8Array> {
    for await (const chunk of content) {
      signal.throwIfAborted();
      hash.update(chunk);
      bytes += chunk.length;
      yield chunk;
    }
  }
  await lake.files.at(copy).write(measured(), { durable: false });
  Object.assign(manifest, { bytes, sha256: hash.digest("hex"), modifiedAt: undefined });
  return { place: lake.files.at(copy), enginePath: lake.files.enginePath(copy) };
}
