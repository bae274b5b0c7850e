import { hasEnded, type JobError, JobFailure, messageOf, Outage, Refusal, unknownName } from "#contract";
import type { JobDefinition } from "#definition";
import type { JobRecord } from "#lake";
import { SparkConnectionError, SparkError } from "#spark-connect";
import { attempt, type Environment, type RunningJob } from "./attempt.ts";
import { withoutValues } from "./confidential.ts";
import { PublicationRace, publish } from "./publish.ts";
import { Tracker } from "./tracker.ts";

export interface Pipeline extends Environment {
  definitions: readonly JobDefinition[];
  /** Called after each save of a job's record. */
  onChange(jobId: string): void;
}

export interface Delivery {
  jobId: string;
  /** Abort it with a `JobFailure` to fail the job, a `Cancellation` to cancel it, or anything else to hand it back. */
  signal: AbortSignal;
  /** Whether a lost connection may be left for another delivery. */
  mayRetry: boolean;
}

const UNFORESEEN = ["engine_error", "internal_error"];

export class Cancellation extends Error {}

/**
 * Takes a job as far as it can go, and gives its record. A job that is left `queued` must be delivered again.
 * A job may be delivered more than once: one that has ended is left alone, and a publication is finished, not repeated.
 */
export async function runJob(pipeline: Pipeline, delivery: Delivery): Promise<JobRecord | undefined> {
  const record = await pipeline.lake.jobs.find(delivery.jobId);
  if (!record || hasEnded(record.status)) return record;
  const tracker = new Tracker(record, async () => {
    await pipeline.lake.jobs.save(record);
    pipeline.onChange(delivery.jobId);
  });

  tracker.update({ state: "running", error: null, startedAt: record.status.startedAt ?? new Date().toISOString() });
  try {
    await run({ ...pipeline, tracker, signal: delivery.signal, definition: definitionOf(pipeline, record) });
    tracker.update({ state: "succeeded", progress: 1, finishedAt: new Date().toISOString() });
  } catch (error) {
    const outcome = outcomeOf(delivery.signal.aborted ? delivery.signal.reason : error, delivery);
    if (outcome.error && UNFORESEEN.includes(outcome.error.code)) outcome.error.message = located(error, record);
    tracker.update({ ...outcome, finishedAt: hasEnded(outcome) ? new Date().toISOString() : null });
  }
  await tracker.flush();
  return record;
}

async function run(job: RunningJob): Promise<void> {
  const { id, book, type, manifest } = job.tracker.status;
  const history = await job.lake.publications(book, type).read();
  const isRecorded = history.publications.some(({ jobId }) => jobId === id);
  if (isRecorded) return publish({ ...job, signal: new AbortController().signal });
  await attempt(job, history);
  if (!manifest.request.dryRun) await publish(job);
}

function definitionOf({ definitions }: Pipeline, { status }: JobRecord): JobDefinition {
  const definition = definitions.find(({ type }) => type === status.type);
  if (definition) return definition;
  const known = definitions.map(({ type }) => type);
  throw new JobFailure(
    "unknown_type",
    `This worker cannot run the job. ${unknownName("job type", status.type, known)}`,
  );
}

/** Says where it happened, which for a user's own job type is most of the remedy. */
function located(error: unknown, { status: { steps, manifest } }: JobRecord): string {
  const message = manifest.encryption && error instanceof SparkError ? withoutValues(error.message) : messageOf(error);
  const step = steps.find(({ state }) => state === "failed");
  const [, inBuild] = /\bbuild \((?:file:\/\/)?(.+:\d+):\d+\)/.exec((error as Error).stack ?? "") ?? [];
  return `${step ? `In the step ${step.name}${inBuild ? ` (${inBuild})` : ""}: ` : ""}${message}`;
}

function outcomeOf(error: unknown, { signal, mayRetry }: Delivery): Pick<JobRecord["status"], "state" | "error"> {
  const report = (code: string): JobError => new JobFailure(code, messageOf(error)).report;
  if (error instanceof JobFailure) return { state: "failed", error: error.report };
  if (error instanceof Cancellation) return { state: "cancelled", error: report("cancelled") };
  if (signal.aborted) return { state: "queued", error: null };
  const retried = mayRetry ? "queued" : "failed";
  if (error instanceof Refusal)
    return { state: error instanceof Outage ? retried : "failed", error: report(error.code) };
  if (error instanceof SparkConnectionError) return { state: retried, error: report("engine_unreachable") };
  if (error instanceof PublicationRace) return { state: retried, error: report("publication_race") };
  return { state: "failed", error: report(error instanceof SparkError ? "engine_error" : "internal_error") };
}
