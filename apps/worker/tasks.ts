// What a worker does beside its jobs. Each task works from the lake alone, so any worker can take over any other's.
import type { Logger } from "pino";
import { messageOf } from "#contract";
import { type FollowUpContext, followUp } from "#follow-ups";
import type { Metrics } from "#monitoring";
import { type Pipeline, repairDelta } from "#pipeline";
import type { Schedules, Workflows } from "#workflows";
import { BackgroundTask } from "./background-task.ts";

export interface TaskOptions {
  pipeline: Pipeline;
  webhooks: FollowUpContext["webhooks"];
  workflows: Workflows;
  schedules?: Schedules;
  unlessBusy(name: string, work: () => Promise<void>): Promise<void>;
  leaseMs: number;
  metrics: Metrics;
  log: Logger;
}

const ROUND_MS = 5_000;
const FOLLOW_UPS_AT_ONCE = 8;

/** A dead worker's query may commit minutes later, with nobody waiting for it. So every worker keeps looking. */
export function repairingDelta({ pipeline, leaseMs, metrics, log }: TaskOptions): BackgroundTask {
  const warn = warning(log, "Delta repair failed");
  async function repairAll(signal: AbortSignal): Promise<void> {
    for (const publications of await pipeline.lake.allPublications()) {
      const about = { book: publications.book, type: publications.type };
      const wasBehind = await repairDelta(pipeline, publications, signal).catch((error) => {
        signal.throwIfAborted();
        warn(error, about);
      });
      if (!wasBehind) continue;
      metrics.countRepair();
      log.warn(about, "Delta tables were behind their publications, and were repaired");
    }
  }
  return new BackgroundTask(leaseMs, repairAll, warn);
}

export function followingUp({ pipeline, webhooks, unlessBusy, leaseMs, metrics, log }: TaskOptions): BackgroundTask {
  const warn = warning(log, "a job could not be followed up");
  const context: FollowUpContext = {
    ...pipeline,
    webhooks,
    onTry(kind, jobId, outcome) {
      metrics.countFollowUp(kind, outcome);
      log[outcome.error ? "warn" : "info"]({ jobId, ...outcome }, `${kind} ${outcome.state}`);
    },
  };
  // A round does not wait for what it starts, so a slow load holds up no other job's.
  const underWay = new Map<string, Promise<unknown>>();
  async function followAll(signal: AbortSignal): Promise<void> {
    for (const jobId of await pipeline.lake.pending("follow-ups").names()) {
      if (underWay.size >= FOLLOW_UPS_AT_ONCE) await Promise.race(underWay.values());
      if (underWay.has(jobId) || signal.aborted) continue;
      const following = unlessBusy(`follow-up:${jobId}`, () => followUp(context, jobId, signal))
        .catch((error) => signal.aborted || warn(error, { jobId }))
        .finally(() => underWay.delete(jobId));
      underWay.set(jobId, following);
    }
  }
  return new BackgroundTask(Math.min(leaseMs, ROUND_MS), followAll, warn);
}

export function drivingWorkflows({ workflows, schedules, leaseMs, log }: TaskOptions): BackgroundTask {
  const warn = warning(log, "a workflow could not be taken forward");
  let lookedAt = 0;
  async function drive(): Promise<void> {
    await schedules?.fire().catch(warn);
    const looksForInputs = Date.now() - lookedAt >= leaseMs;
    if (looksForInputs) lookedAt = Date.now();
    await workflows.advanceAll(looksForInputs, (runId, error) => warn(error, { runId }));
  }
  return new BackgroundTask(Math.min(leaseMs, ROUND_MS), drive, warn);
}

function warning(log: Logger, message: string): (error: unknown, about?: object) => void {
  return (error, about) => log.warn({ ...about, reason: messageOf(error) }, message);
}
