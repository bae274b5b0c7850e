import { createHash, randomUUID } from "node:crypto";
import { join } from "node:path";
import { z } from "zod";
import { Refusal } from "#contract";
import type { LakeFiles } from "../files/files.ts";
import { layout } from "../files/layout.ts";
import { RecordType } from "../files/records.ts";

export const UPLOAD_SCHEME = "upload:";

const upload = z.object({
  /** May hold folders, as in `day=2026-03-01/part-0.parquet`. It is never used as a path. */
  name: z.string(),
  bytes: z.int().min(0),
  sha256: z.string(),
  /** Relative to the lake. */
  file: z.string().min(1),
});
export type Upload = z.output<typeof upload>;
const UPLOAD = RecordType.of("upload", upload);

export class UploadStore {
  constructor(private readonly files: LakeFiles) {}

  /** The same name and bytes give the same URI. */
  async add(book: string, name: string, content: AsyncIterable<Uint8Array>, maxBytes: number): Promise<string> {
    const hash = createHash("sha256");
    let bytes = 0;
    async function* measured(): AsyncGenerator<Uint8Array> {
      for await (const chunk of content) {
        bytes += chunk.length;
        if (bytes > maxBytes) throw uploadTooLarge(maxBytes);
        hash.update(chunk);
        yield chunk;
      }
    }

    // The id depends on the hash, which is known only once the bytes are stored.
    const file = join(layout.uploads(book), `${randomUUID()}.data`);
    await this.files.at(file).write(measured());
    const sha256 = hash.digest("hex");
    const id = createHash("sha256").update(`${sha256} ${name}`).digest("hex").slice(0, 32);
    const known = await this.find(book, UPLOAD_SCHEME + id);
    const isStored = known && (await this.files.at(known.file).facts());
    // Written in any case, so that `prune` counts the upload's age from now.
    await UPLOAD.write(
      this.files.at(layout.uploads(book), `${id}.json`),
      isStored ? known : { name, bytes, sha256, file },
    );
    if (isStored) await this.files.at(file).remove();
    return UPLOAD_SCHEME + id;
  }

  async find(book: string, uri: string): Promise<Upload | undefined> {
    const id = uri.slice(UPLOAD_SCHEME.length);
    return /^[\da-f]{32}$/.test(id) ? UPLOAD.read(this.files.at(layout.uploads(book), `${id}.json`)) : undefined;
  }

  async remove(book: string, uri: string): Promise<void> {
    const known = await this.find(book, uri);
    if (!known) throw new Refusal("not_found", `The book "${book}" has no ${uri}.`);
    await this.files.at(layout.uploads(book), `${uri.slice(UPLOAD_SCHEME.length)}.json`).remove();
    await this.files.at(known.file).remove();
  }
}

export function uploadTooLarge(maxBytes: number): Refusal {
  return new Refusal("too_large", `An upload may have ${maxBytes} bytes. Split the file, or raise limits.uploadBytes.`);
}
