import { z } from "zod";
import { jobError } from "./job-error.ts";
import { jsonRow } from "./json-row.ts";
import { bookName, monthName, opening, resolvedRequest } from "./request.ts";
import { closedObject } from "./validation.ts";

const jobState = z.enum(["queued", "running", "succeeded", "failed", "cancelled"]);

const stepStatus = z.object({
  name: z.string(),
  state: z.enum(["pending", "running", "succeeded", "failed", "cancelled"]),
  rows: z.number().optional(),
  durationMs: z.number().optional(),
});
export type StepStatus = z.output<typeof stepStatus>;

const checkStatus = z.object({
  name: z.string(),
  passed: z.boolean(),
  severity: z.enum(["error", "warning"]).optional().describe("Of a request's own check"),
  rows: z.number().optional().describe("How many rows break it"),
  table: z.string().optional().describe("The name under which those rows can be read, as a table of the job"),
});
export type CheckStatus = z.output<typeof checkStatus>;

export const warning = z.object({ code: z.string(), message: z.string(), count: z.number() });
export type Warning = z.output<typeof warning>;
/** The code of a warning that a figure is far from those of earlier periods. */
export const ANOMALY = "anomaly";
/** The code of a warning that an input is not in the currency of the book's first payment. */
export const OTHER_CURRENCY = "other_currency";

const manifestFile = z.object({
  name: z.string(),
  bytes: z.number(),
  sha256: z.string().optional().describe("Of uploads, and of files that are not read in place"),
  modifiedAt: z.string().optional().describe("Of Parquet read in place"),
});
export type ManifestFile = z.output<typeof manifestFile>;

const manifestTable = z.object({
  name: z.string(),
  version: z.number().optional().describe("Of a Delta table"),
  jobs: z.array(z.string()).optional().describe("The published jobs behind a `result:`"),
  rows: z.number().optional().describe("Of a database's table"),
  sha256: z.string().optional().describe("Of a database's rows, in the order in which they came"),
});
export type ManifestTable = z.output<typeof manifestTable>;

const manifestInput = z.object({
  files: z.array(manifestFile),
  tables: z.array(manifestTable).optional(),
  skipped: z.array(z.object({ name: z.string(), reason: z.string() })).optional(),
  currencies: z.array(z.string()).optional().describe("The signs, codes and names of currencies that it shows"),
});
export type ManifestInput = z.output<typeof manifestInput>;

const manifest = z.object({
  request: resolvedRequest,
  profile: z.string().nullable(),
  timeZone: z.string(),
  currency: z.string().optional().describe("The book's, where it was known when the job was submitted"),
  currencyFrom: z.enum(["settings", "first payment"]).optional(),
  inputs: z.record(z.string(), manifestInput),
  encryption: z.object({ keyId: z.string(), columns: z.array(z.string()) }).optional(),
  earlierJobs: z.array(z.string()).describe("The published jobs whose figures this one read"),
  opening: opening.optional().describe("Where the opening position came from, for a job type that carries"),
  openedFrom: z.string().nullable().optional().describe("The job of the book's latest earlier period"),
  versions: z.object({ cuadre: z.string(), engine: z.string().nullable() }),
});

const tableStatus = z.object({
  name: z.string(),
  rows: z.number(),
  uri: z.string().describe("The Delta table once published; until then, the job's own Parquet folder"),
  version: z.number().nullable().describe("The Delta version that this job wrote"),
});

const followUp = z.object({
  state: z.enum(["pending", "succeeded", "failed"]),
  attempts: z.number(),
  error: z.string().nullable(),
  nextTryAt: z.string().nullable().describe("Of one that failed, until its tries run out"),
});
export type FollowUpStatus = z.output<typeof followUp>;

const loadStatus = followUp.extend({ table: z.string(), to: z.string(), rows: z.number().optional() });
export type LoadStatus = z.output<typeof loadStatus>;

export const jobStatus = z.object({
  id: z.string(),
  type: z.string(),
  book: z.string(),
  period: z.string(),
  state: jobState,
  progress: z.number().describe("From 0 to 1"),
  attempts: z.number(),
  published: z.boolean(),
  submittedBy: z.string(),
  submittedAt: z.string(),
  startedAt: z.string().nullable(),
  finishedAt: z.string().nullable(),
  prunedAt: z.string().optional().describe("When `cuadre prune` removed its tables"),
  steps: z.array(stepStatus),
  checks: z.array(checkStatus),
  warnings: z.array(warning),
  tables: z.array(tableStatus),
  loads: z.array(loadStatus).optional().describe("The copies into databases that follow publication"),
  webhooks: z.array(followUp.extend({ name: z.string() })).optional(),
  summary: jsonRow,
  error: jobError.nullable(),
  manifest,
});
export type JobStatus = z.output<typeof jobStatus>;

export function hasEnded({ state }: Pick<JobStatus, "state">): boolean {
  return state !== "queued" && state !== "running";
}

export const jobFilter = closedObject("filter", {
  book: bookName.optional(),
  type: z.string().optional(),
  period: monthName.optional(),
  state: jobState.optional(),
  limit: z.coerce.number().int().min(1).max(500).default(50),
  cursor: z.uuid("give the `next` of the page before").optional().describe("The `next` of the page before"),
});
export type JobFilter = z.output<typeof jobFilter>;

export const FACETS = ["book", "type", "period", "state"] as const;
export type Facets = Pick<JobStatus, (typeof FACETS)[number]>;

export function fitsFilter(job: Facets, filter: Partial<Facets>): boolean {
  return FACETS.every((facet) => filter[facet] === undefined || filter[facet] === job[facet]);
}

export interface Page<Item> {
  items: Item[];
  next: string | null;
}
