import { createHash } from "node:crypto";
import { PassThrough } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import type { Bytes } from "./place.ts";

/** SHA-256, in hexadecimal. That of a gzipped file is of what it holds. */
export async function hashOfFile(file: Bytes, isGzipped = false): Promise<string> {
  const hash = createHash("sha256");
  await pipeline(file.stream(), isGzipped ? createGunzip() : new PassThrough(), hash);
  return hash.read().toString("hex");
}
