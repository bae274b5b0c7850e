export type { LakeFiles, StoredRows, StoredTable } from "./files.ts";
export { History, type Publication } from "./history.ts";
export type { JobRecord } from "./jobs.ts";
export { type Encryption, Keyring } from "./keyring.ts";
export { Lake } from "./lake.ts";
export { layout, SCRATCH } from "./layout.ts";
export type { PublicationLog } from "./publications.ts";
export { readRecord, writeRecord } from "./records.ts";
export { UPLOAD_SCHEME, uploadTooLarge } from "./uploads.ts";
