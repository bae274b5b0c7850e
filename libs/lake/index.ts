export { type AuditEvent, eventsOf, hashOfRecord, sourceOf } from "./book/audit.ts";
export * from "./book/closing-steps.ts";
export { CORRECTIONS, History, type Publication } from "./book/history.ts";
export type { PublicationLog } from "./book/log.ts";
export { PeriodRows } from "./book/period-rows.ts";
export { deltaTablesOf } from "./delta/copy.ts";
export { PlainDeltaTable } from "./delta/plain-table.ts";
export { DELTA_LOG, latestDeltaVersion, replaceDeltaSlice } from "./delta/tables.ts";
export { type LakeFiles, type Parts, publishedFields, type StoredRows, type StoredTable } from "./files/files.ts";
export { type Encryption, Keyring, ROW_NUMBER } from "./files/keyring.ts";
export { FOLDER_NAME, layout, SCRATCH } from "./files/layout.ts";
export { NumberedRecords } from "./files/numbered.ts";
export { readRecord, writeRecord } from "./files/records.ts";
export { newestFirst } from "./jobs/paging.ts";
export {
  type Decision,
  type FollowUps,
  hasFollowUps,
  type JobLister,
  type JobRecord,
  type KeptInput,
  type RecordedDecision,
} from "./jobs/store.ts";
export { UPLOAD_SCHEME, uploadTooLarge } from "./jobs/uploads.ts";
export { Lake } from "./lake.ts";
export { prune } from "./prune.ts";
