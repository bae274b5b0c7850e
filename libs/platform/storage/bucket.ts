import { posix } from "node:path";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { loadOptional, Refusal } from "#contract";
import type { ByteRange, FileFacts, Place } from "./place.ts";
import { explained, type S3, statusOf } from "./s3.ts";

export interface BucketFile extends FileFacts {
  /** Below the folder that was listed. */
  name: string;
}

const BUCKET_URI = /^s3a?:\/\/([^/]+)\/?(.*?)\/*$/s;
/** S3 takes 10,000 parts, so a file may have 160 GiB. */
const PART_BYTES = 16 * 1024 * 1024;
const KEYS_PER_DELETE = 1000;
const CONFLICT_WAIT_MS = 100;

export function isInBucket(location: string): boolean {
  return BUCKET_URI.test(location);
}

export class BucketPlace implements Place {
  private readonly object: { Bucket: string; Key: string };

  constructor(
    readonly location: string,
    private readonly connect: () => Promise<S3>,
  ) {
    const [, Bucket = "", Key = ""] = BUCKET_URI.exec(location) ?? [];
    this.object = { Bucket, Key };
  }

  child(...parts: string[]): BucketPlace {
    if (parts.length === 0) return this;
    return new BucketPlace(`${this.location.replace(/\/+$/, "")}/${posix.join(...parts)}`, this.connect);
  }

  async facts(): Promise<FileFacts | undefined> {
    if (this.object.Key === "") return undefined;
    const head = await this.ask(({ sdk, client }) =>
      client.send(new sdk.HeadObjectCommand(this.object)).catch(ifAbsent),
    );
    return head && factsOf(head.ContentLength, head.LastModified, head.ETag);
  }

  async *stream(range?: ByteRange): AsyncGenerator<Buffer> {
    const request = { ...this.object, Range: range && `bytes=${range.start}-${range.end - 1}` };
    const { Body } = await this.ask(({ sdk, client }) => client.send(new sdk.GetObjectCommand(request)));
    try {
      yield* Body as Readable;
    } catch (error) {
      throw explained(error, this.location);
    }
  }

  read(): Promise<Buffer | undefined> {
    return this.ask(async ({ sdk, client }) => {
      const answer = await client.send(new sdk.GetObjectCommand(this.object)).catch(ifAbsent);
      return answer?.Body && Buffer.from(await answer.Body.transformToByteArray());
    });
  }

  async write(content: Buffer | AsyncIterable<Uint8Array>): Promise<void> {
    const { Upload } = await loadOptional("@aws-sdk/lib-storage", () => import("@aws-sdk/lib-storage"));
    const Body = Buffer.isBuffer(content) ? content : Readable.from(content, { objectMode: false });
    let contentError: unknown;
    if (Body instanceof Readable) Body.on("error", (error) => (contentError = error));
    await this.ask(({ client }) =>
      new Upload({ client, params: { ...this.object, Body }, partSize: PART_BYTES, queueSize: 2 }).done(),
    ).catch((error: unknown) => {
      throw contentError ?? error;
    });
  }

  async create(Body: Buffer): Promise<boolean> {
    const refusal = await this.ask(({ sdk, client }) =>
      client.send(new sdk.PutObjectCommand({ ...this.object, Body, IfNoneMatch: "*" })).then(
        () => undefined,
        (error: unknown) => [409, 412].find((status) => status === statusOf(error)) ?? Promise.reject(error),
      ),
    );
    // Another writer is at work, and may yet fail.
    if (refusal === 409) return sleep(CONFLICT_WAIT_MS).then(() => this.create(Body));
    // The object may be our own, where the answer to a first try was lost.
    return refusal === undefined || (await this.read())?.equals(Body) === true;
  }

  async names(pattern: RegExp): Promise<string[]> {
    return (await this.entries()).filter((name) => pattern.test(name));
  }

  /** The names of the folder's own files and folders. */
  async entries(): Promise<string[]> {
    const names = (await this.list("/")).map(({ name }) => name.replace(/\/$/, ""));
    return [...new Set(names)].filter(Boolean);
  }

  /** Every file below the folder, at any depth. */
  async files(): Promise<BucketFile[]> {
    return (await this.list()).filter(({ name }) => name !== "" && !name.endsWith("/"));
  }

  async remove(): Promise<void> {
    const { Bucket, Key } = this.object;
    const keys = [Key, ...(await this.list()).map(({ name }) => `${Key}/${name}`)];
    while (keys.length > 0) {
      const Objects = keys.splice(0, KEYS_PER_DELETE).map((key) => ({ Key: key }));
      const { Errors = [] } = await this.ask(({ sdk, client }) =>
        client.send(new sdk.DeleteObjectsCommand({ Bucket, Delete: { Objects } })),
      );
      // S3 answers 200 whatever became of each key.
      const [kept] = Errors.filter(({ Code }) => Code !== "NoSuchKey");
      if (kept) {
        const remedy = "Let Cuadre's credentials delete there, and check for a lock or a retention rule.";
        throw new Refusal("unavailable", `Cannot delete s3://${Bucket}/${kept.Key} (${kept.Code}). ${remedy}`);
      }
    }
  }

  private list(Delimiter?: string): Promise<BucketFile[]> {
    const { Bucket, Key } = this.object;
    const Prefix = Key === "" ? "" : `${Key}/`;
    return this.ask(async ({ sdk, client }) => {
      const files: BucketFile[] = [];
      for await (const page of sdk.paginateListObjectsV2({ client }, { Bucket, Prefix, Delimiter })) {
        for (const { Key: key = "", Size, LastModified, ETag } of page.Contents ?? []) {
          files.push({ name: key.slice(Prefix.length), ...factsOf(Size, LastModified, ETag) });
        }
        for (const { Prefix: key = "" } of page.CommonPrefixes ?? []) {
          files.push({ name: key.slice(Prefix.length), ...factsOf() });
        }
      }
      return files.sort((a, b) => (a.name < b.name ? -1 : 1));
    });
  }

  private async ask<T>(request: (s3: S3) => Promise<T>): Promise<T> {
    return request(await this.connect()).catch((error: unknown) => {
      throw explained(error, this.location);
    });
  }
}

/** A listing may give milliseconds where a HEAD gives whole seconds. */
function factsOf(bytes = 0, modifiedAt = new Date(0), etag = ""): FileFacts {
  const revision = etag.replace(/^W\/|"/g, "");
  return { bytes, modifiedAt: modifiedAt.toISOString().replace(/\.\d+Z$/, ".000Z"), revision };
}

function ifAbsent(error: unknown): undefined {
  if (statusOf(error) === 404 && (error as Error).name !== "NoSuchBucket") return undefined;
  throw error;
}
