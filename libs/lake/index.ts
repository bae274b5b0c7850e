export { type AuditEvent, eventsOf, hashOfRecord, sourceOf } from "./audit.ts";
export * from "./closing-steps.ts";
export { deltaTablesOf } from "./delta-copy.ts";
export { type LakeFiles, type Parts, publishedFields, type StoredRows, type StoredTable } from "./files.ts";
export { CORRECTIONS, History, type Publication } from "./history.ts";
export {
  type Decision,
  type FollowUps,
  hasFollowUps,
  type JobLister,
  type JobRecord,
  type KeptInput,
  type RecordedDecision,
} from "./jobs.ts";
export { type Encryption, Keyring, ROW_NUMBER } from "./keyring.ts";
export { Lake } from "./lake.ts";
export { FOLDER_NAME, layout, SCRATCH } from "./layout.ts";
export { NumberedRecords } from "./numbered.ts";
export { newestFirst } from "./paging.ts";
export { PeriodRows } from "./period-rows.ts";
export { prune } from "./prune.ts";
export type { PublicationLog } from "./publications.ts";
export { readRecord, writeRecord } from "./records.ts";
export { UPLOAD_SCHEME, uploadTooLarge } from "./uploads.ts";
