import { hasEnded, JobFailure, unknownName } from "#contract";
import type { JobDefinition } from "#definition";
import type { JobRecord } from "#lake";
import { Tracker } from "../compute/tracker.ts";
import { isToBePublished } from "../publish/closed-periods.ts";
import { attempt } from "./attempt.ts";
import type { Environment, RunningJob } from "./environment.ts";
import { failureOf } from "./failures.ts";
import { JobLease, JobLost } from "./lease.ts";
import { publish } from "./publishing.ts";

export interface Pipeline extends Environment {
  /** Called after each save of a job's record. */
  onChange(job: JobRecord): void;
}

export interface Delivery {
  jobId: string;
  /** Abort it with a `JobFailure` to fail the job, a `Cancellation` to cancel it, or anything else to hand it back. */
  signal: AbortSignal;
  /** Whether a lost connection may be left for another delivery. */
  mayRetry: boolean;
}

type Outcome = Pick<JobRecord["status"], "state" | "error"> & { progress?: number };

export class Cancellation extends Error {}

/**
 * Takes a job as far as it can go, and gives its record: ended, or `queued` to be delivered again. It gives nothing
 * where there was nothing for it to do, because the job had ended or another process took it.
 */
export async function runJob(pipeline: Pipeline, delivery: Delivery): Promise<JobRecord | undefined> {
  const { lake, engine, onChange } = pipeline;
  const saved = await lake.jobs.find(delivery.jobId);
  if (!saved) return undefined;
  const lease = await JobLease.open(saved, lake, engine);
  if (hasEnded(lease.job.status)) {
    onChange(lease.job);
    return undefined;
  }
  const tracker = new Tracker(lease.job, async (job) => {
    if (!lease.isHeld) return;
    await lake.jobs.save(job);
    onChange(job);
  });

  const stopWatching = lease.watch();
  try {
    const outcome = await run(pipeline, delivery, lease, tracker).then(
      (): Outcome => ({ state: "succeeded", error: null, progress: 1 }),
      (error: unknown) => outcomeOf(error, pipeline, delivery, lease),
    );
    if (!hasEnded(outcome)) tracker.update(outcome);
    // On a full disk the job is still delivered again, or ended by its decision.
    await tracker.flush().catch(() => {});
    if (!hasEnded(outcome)) return lease.job;
    const ended = await lease.end(outcome);
    onChange(ended);
    return ended;
  } catch (error) {
    if (error instanceof JobLost) return undefined;
    throw error;
  } finally {
    stopWatching();
  }
}

async function run(pipeline: Pipeline, delivery: Delivery, lease: JobLease, tracker: Tracker): Promise<void> {
  const { book, type, startedAt, manifest } = tracker.status;
  const signal = AbortSignal.any([delivery.signal, lease.lost]);
  const job: RunningJob = { ...pipeline, lease, tracker, signal, definition: definitionOf(pipeline, type) };
  tracker.update({ state: "running", error: null, startedAt: startedAt ?? new Date().toISOString() });

  const begun = await lease.begunPublication();
  if (begun) return publish(job, begun);
  signal.throwIfAborted();
  await attempt(job, await pipeline.lake.wholeHistory(book, type));
  if (isToBePublished(manifest.request)) await publish(job);
}

function definitionOf({ definitions }: Pipeline, type: string): JobDefinition {
  const known = definitions.map((definition) => definition.type);
  const definition = definitions[known.indexOf(type)];
  if (definition) return definition;
  throw new JobFailure("unknown_type", `This worker cannot run the job. ${unknownName("job type", type, known)}`);
}

async function outcomeOf(error: unknown, { limits }: Pipeline, delivery: Delivery, lease: JobLease): Promise<Outcome> {
  lease.lost.throwIfAborted();
  const { signal, mayRetry } = delivery;
  const { published, startedAt } = lease.job.status;
  if (await lease.begunPublication()) {
    const { report, isTransient } = failureOf(error, lease.job);
    const isOverdue = Date.now() - Date.parse(String(startedAt)) > limits.jobMinutes * 60_000;
    // Figures that may yet become current cannot be called failed. Once they are, only Delta is left waiting.
    return { state: published && (isOverdue || !isTransient) ? "failed" : "queued", error: report };
  }
  const cause = signal.aborted ? signal.reason : error;
  if (cause instanceof Cancellation)
    return { state: "cancelled", error: new JobFailure("cancelled", cause.message).report };
  if (signal.aborted && !(cause instanceof JobFailure)) return { state: "queued", error: null };
  const { report, isTransient } = failureOf(cause, lease.job);
  return { state: isTransient && mayRetry ? "queued" : "failed", error: report };
}
