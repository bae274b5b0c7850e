// What the lake holds of a job.
import { z } from "zod";
import { type JobError, type JsonRow, jobStatus, monthName, type ResolvedRequest, type Warning } from "#contract";
import { publication } from "../book/entries.ts";
import { deltaVersions } from "../book/log.ts";
import { anyObject, RecordType } from "../files/records.ts";
import { storedRows, storedTable } from "../files/stored-rows.ts";

const byName = <Value extends z.ZodType>(value: Value): z.ZodRecord<z.ZodString, Value> => z.record(z.string(), value);

/** Only its outline is checked: a request that was once accepted stays readable when the rules become stricter. */
const request = z.looseObject({
  type: z.string(),
  book: z.string(),
  period: monthName,
  inputs: byName(z.looseObject({ uri: z.union([z.string(), z.array(z.string())]) })),
  params: anyObject(),
  onBadRows: z.enum(["fail", "quarantine"]),
  dryRun: z.boolean(),
  correction: z.boolean(),
  checks: z.array(anyObject()),
}) as z.ZodType<ResolvedRequest>;

const status = jobStatus.omit({ tables: true }).extend({
  warnings: z.array(anyObject<Warning>()),
  summary: anyObject<JsonRow>(),
  error: anyObject<JobError>().nullable(),
  manifest: jobStatus.shape.manifest.extend({ request }),
});

/** An input's typed rows. Where it is the job's working copy, it also has those that were bad or out of scope. */
const keptInput = storedRows.extend({
  /** By `file_number`. */
  files: z.array(z.string()),
});
export type KeptInput = z.output<typeof keptInput>;

export const jobRecord = z.object({
  status,
  /** Filled once the tables have passed their checks. */
  tables: byName(storedTable),
  /** The intermediate results behind them. */
  steps: byName(storedRows),
  /** The inputs that were kept, to explain the tables with. */
  inputs: byName(keptInput).optional(),
  /** The totals that later periods' are compared with. */
  watched: anyObject<JsonRow>().optional(),
  /** Of a correction: the number that it will have, and that of the approval whose figures it starts from. */
  correction: z.object({ number: z.int(), follows: z.int() }).optional(),
  /** The rows that broke the request's own checks. They are never published. */
  offenders: byName(storedTable).optional(),
  /** As MLlib saved them, each with what its job type needs to use it. */
  models: byName(z.object({ folder: z.string(), modelClass: z.string(), notes: z.unknown().optional() })).optional(),
  /** Filled once the tables are in Delta. */
  deltaVersions,
  /** It belongs to a `cuadre run` on its own, so no service takes it. */
  isLone: z.boolean().optional(),
});
export type JobRecord = z.output<typeof jobRecord>;
export const JOB = RecordType.of("job", jobRecord);

/** What is to happen to a job. Whoever wrote its latest decision holds it, and nobody else can go on. */
const decision = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("attempt") }),
  z.object({ kind: z.literal("publish"), publication, job: jobRecord }),
  z.object({ kind: z.literal("end"), job: jobRecord }),
]);
export type Decision = z.output<typeof decision>;

const recordedDecision = decision.and(z.object({ number: z.int(), holder: z.string(), attempts: z.int() }));
export type RecordedDecision = z.output<typeof recordedDecision>;
export const DECISION = RecordType.withKind(recordedDecision, 1);

const followUps = jobStatus.pick({ loads: true, webhooks: true });
export type FollowUps = z.output<typeof followUps>;
export const FOLLOW_UPS = RecordType.of("follow-ups", followUps.extend({ number: z.int() }));
