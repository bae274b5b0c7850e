import { randomUUID } from "node:crypto";
import { join } from "node:path";

// The dot keeps these apart from the books' folders, whose names cannot have one.
const RECORDS = "cuadre.records";
const FILES = "cuadre.files";

/** Within an attempt's folder: what is deleted when the attempt ends. */
export const SCRATCH = "scratch";

/** Where everything lies, relative to the lake. docs/lake.md describes it. */
export const layout = {
  identity: join(RECORDS, "lake.json"),
  jobs: join(RECORDS, "jobs"),
  idempotencyKey: (keyHash: string): string => join(RECORDS, "keys", `${keyHash}.json`),
  publications: (book: string, type: string): string => join(RECORDS, "publications", book, type),
  uploads: (book: string): string => join(FILES, "uploads", book),
  attempt: (jobId: string, attempt: number): string => join(FILES, "jobs", jobId, `attempt-${attempt}`),
  /** A new folder each time, for its user to delete. */
  scratch: (): string => join(FILES, "scratch", randomUUID()),
  deltaTable: (book: string, type: string, table: string): string => join(book, type, table),
};
