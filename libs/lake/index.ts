export { type AuditEvent, type AuditRecord, eventsOf, recordName, tellsOf } from "./book/audit.ts";
export type { Approved } from "./book/closing.ts";
export {
  type Approval,
  type ClosingStep,
  type Entry,
  entryOf,
  type FrozenAdjustments,
  type FrozenPayment,
  type Proposal,
  type Publication,
  type Reopening,
  type RunProposal,
  type Seal,
  type Sealed,
  sealedBy,
} from "./book/entries.ts";
export { CORRECTIONS, History } from "./book/history.ts";
export type { PublicationLog } from "./book/log.ts";
export * from "./book/owed.ts";
export { withPayeesTable } from "./book/payees-table.ts";
export type { Outcome, Posted, SealedRows } from "./book/payment-entries.ts";
export { PeriodRows } from "./book/period-rows.ts";
export { type ApprovedRun, nameOfProposal, type Payout } from "./book/runs.ts";
export * from "./book/seals.ts";
export { deltaTablesOf } from "./delta/copy.ts";
export { commitNote } from "./delta/notes.ts";
export { PlainDeltaTable } from "./delta/plain-table.ts";
export { DELTA_LOG, latestDeltaVersion, replaceDeltaSlice } from "./delta/tables.ts";
export type { FreshRows, LakeFiles } from "./files/files.ts";
export { canonicalJson, hasHash, hashOfRecord } from "./files/hashes.ts";
export { Keyring, ROW_NUMBER } from "./files/keyring.ts";
export { FOLDER_NAME, layout, SCRATCH } from "./files/layout.ts";
export { NumberedRecords } from "./files/numbered.ts";
export { anyObject, RecordType } from "./files/records.ts";
export {
  type Counted,
  type Encryption,
  type Parts,
  publishedFields,
  type StoredRows,
  type StoredTable,
} from "./files/stored-rows.ts";
export { IdempotencyKeys, type JobClaim } from "./jobs/idempotency-keys.ts";
export { newestFirst } from "./jobs/paging.ts";
export type { Decision, FollowUps, JobRecord, KeptInput, RecordedDecision } from "./jobs/records.ts";
export { hasFollowUps, type JobLister } from "./jobs/store.ts";
export { UPLOAD_SCHEME, uploadTooLarge } from "./jobs/uploads.ts";
export { Lake } from "./lake.ts";
export { prune } from "./prune.ts";
