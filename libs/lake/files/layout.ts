import { join } from "node:path";
import { v7 as timeOrderedId } from "uuid";

// The dot keeps these apart from the books' folders, whose names cannot have one.
const RECORDS = "cuadre.records";
const FILES = "cuadre.files";

/** Within an attempt's folder: what is deleted when the attempt ends. */
export const SCRATCH = "scratch";

/** Of a book, a job type or a job. */
export const FOLDER_NAME = /^[\w-]+$/;

/** Where everything lies, relative to the lake. docs/lake.md describes it. */
export const layout = {
  identity: join(RECORDS, "lake.json"),
  jobs: join(RECORDS, "jobs"),
  decisions: (jobId: string): string => join(RECORDS, "decisions", jobId),
  followUps: (jobId: string): string => join(RECORDS, "follow-ups", jobId),
  schedules: join(RECORDS, "schedules"),
  workflowRuns: (...runId: string[]): string => join(RECORDS, "workflow-runs", ...runId),
  pending: (kind: "follow-ups" | "workflow-runs"): string => join(RECORDS, "pending", kind),
  idempotencyKey: (keyHash: string): string => join(RECORDS, "keys", `${keyHash}.json`),
  publications: (...bookAndType: string[]): string => join(RECORDS, "publications", ...bookAndType),
  audit: (book: string): string => join(RECORDS, "audit", book),
  /** A new folder each time, for frozen accounts and payments, or for payment files. */
  closingFiles: (book: string, type: string): string => join(FILES, "closing", book, type, timeOrderedId()),
  uploads: (...book: string[]): string => join(FILES, "uploads", ...book),
  jobFiles: (...jobId: string[]): string => join(FILES, "jobs", ...jobId),
  attempt: (jobId: string, attempt: number): string => join(FILES, "jobs", jobId, `attempt-${attempt}`),
  scratches: join(FILES, SCRATCH),
  /** A new folder each time, for its user to delete. Its name tells `prune` its age. */
  scratch: (): string => join(FILES, SCRATCH, `${Date.now()}-${timeOrderedId()}`),
  deltaTable: (book: string, type: string, ...table: string[]): string => join(book, type, ...table),
};
