/** From 128 KiB, V8 and malloc take memory straight from the system, and streaming is a third slower. */
export const CHUNK_BYTES = 112 * 1024;

export interface ByteRange {
  start: number;
  /** The first byte that is not wanted. */
  end: number;
}

export interface FileFacts {
  bytes: number;
  modifiedAt: string;
  /** Differs after any write, also one that keeps the size and the time. */
  revision: string;
}

export interface Bytes {
  stream(range?: ByteRange): AsyncIterable<Buffer>;
}

/** A file or a folder, on a disk or in a bucket. It need not exist. */
export interface Place extends Bytes {
  /** An absolute path, or `s3://bucket/key`. */
  readonly location: string;
  child(...parts: string[]): Place;
  /** Undefined unless it is a file. */
  facts(): Promise<FileFacts | undefined>;
  /** For small files. Undefined where there is none. */
  read(): Promise<Buffer | undefined>;
  /** A reader sees the old file or the new one, never a part. A durable one also outlasts a loss of power. */
  write(content: Buffer | AsyncIterable<Uint8Array>, options?: { durable: boolean }): Promise<void>;
  /** Writes only if absent, and says whether it did. Of several writers, exactly one succeeds. */
  create(content: Buffer): Promise<boolean>;
  /** Of the folder's own files and folders, sorted. A folder that does not exist is empty. */
  names(pattern: RegExp): Promise<string[]>;
  /** The file, or the folder with all that it holds. */
  remove(): Promise<void>;
}

export async function readRange(file: Bytes, range: ByteRange): Promise<Buffer> {
  const chunks: Buffer[] = [];
  if (range.end > range.start) for await (const chunk of file.stream(range)) chunks.push(chunk);
  return Buffer.concat(chunks);
}
