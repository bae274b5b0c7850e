import { randomUUID } from "node:crypto";
import { createReadStream, createWriteStream, type Stats } from "node:fs";
import { copyFile, link, mkdir, readdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { hasCode } from "#contract";
import { type ByteRange, CHUNK_BYTES, type FileFacts, type Place } from "./place.ts";

const WRITE_AHEAD_BYTES = 2 * 1024 * 1024;

export class DiskPlace implements Place {
  constructor(readonly location: string) {}

  child(...parts: string[]): DiskPlace {
    return new DiskPlace(join(this.location, ...parts));
  }

  async facts(): Promise<FileFacts | undefined> {
    const stats = await stat(this.location).catch(ifMissing(undefined));
    return stats?.isFile() ? factsOnDisk(stats) : undefined;
  }

  async *stream(range?: ByteRange): AsyncGenerator<Buffer> {
    const bounds = range && { start: range.start, end: range.end - 1 };
    yield* createReadStream(this.location, { highWaterMark: CHUNK_BYTES, ...bounds });
  }

  read(): Promise<Buffer | undefined> {
    return readFile(this.location).catch(ifMissing(undefined));
  }

  write(content: Buffer | AsyncIterable<Uint8Array>, { durable } = { durable: true }): Promise<void> {
    return this.viaDraft(content, durable, rename);
  }

  async create(content: Buffer): Promise<boolean> {
    try {
      await this.viaDraft(content, true, link);
      return true;
    } catch (error) {
      if (hasCode(error, "EEXIST")) return false;
      throw error;
    }
  }

  async names(pattern: RegExp): Promise<string[]> {
    const names = await readdir(this.location).catch(ifMissing([]));
    return names.filter((name) => pattern.test(name)).sort();
  }

  /** Makes this a second name for a file on a disk, or a copy of it where the two lie on different ones. */
  async linkTo({ location }: Place): Promise<void> {
    await mkdir(dirname(this.location), { recursive: true });
    await link(location, this.location).catch((error: unknown) => {
      if (!hasCode(error, "EXDEV", "EPERM")) throw error;
      return copyFile(location, this.location);
    });
  }

  remove(): Promise<void> {
    return rm(this.location, { recursive: true, force: true });
  }

  private async viaDraft(
    content: Buffer | AsyncIterable<Uint8Array>,
    flush: boolean,
    commit: typeof rename,
  ): Promise<void> {
    const draft = join(dirname(this.location), `.${randomUUID()}.draft`);
    await mkdir(dirname(draft), { recursive: true });
    try {
      if (Buffer.isBuffer(content)) await writeFile(draft, content, { flush });
      else await pipeline(content, createWriteStream(draft, { flush, highWaterMark: WRITE_AHEAD_BYTES }));
      await commit(draft, this.location);
    } finally {
      await rm(draft, { force: true });
    }
  }
}

/** A copy can set the time of modification back, but not that of the last change. */
export function factsOnDisk({ size, mtime, mtimeMs, ctimeMs }: Stats): FileFacts {
  return { bytes: size, modifiedAt: mtime.toISOString(), revision: `${mtimeMs} ${ctimeMs}` };
}

function ifMissing<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (hasCode(error, "ENOENT", "ENOTDIR")) return fallback;
    throw error;
  };
}
