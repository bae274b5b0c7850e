export { isInBucket } from "./bucket.ts";
export { DiskPlace, factsOnDisk } from "./disk.ts";
export { hashOfFile } from "./hash.ts";
export * from "./place.ts";
export type { S3Settings } from "./s3.ts";
export { Storage } from "./storage.ts";
