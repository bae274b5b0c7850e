import type { Config } from "#config";
import { type FollowUpStatus, hasEnded, messageOf } from "#contract";
import type { Engine } from "#engine";
import type { Lake } from "#lake";
import { loadPeriod } from "./load.ts";
import { sendWebhook } from "./webhook.ts";

export interface FollowUpContext extends Pick<Config, "connections" | "webhooks" | "limits"> {
  lake: Lake;
  engine: Engine;
  onTry?(kind: "load" | "webhook", jobId: string, outcome: FollowUpStatus): void;
}

/** Together they last about a day. */
const TRIES = 32;
const RETRY_MS = { first: 5_000, longest: 3_600_000 };

/** Tries those of an ended job's loads that are due, and then its webhooks. Cut short anywhere, it is safe to repeat. */
export async function followUp(context: FollowUpContext, jobId: string, signal: AbortSignal): Promise<void> {
  const { lake, onTry } = context;
  const job = await lake.jobs.find(jobId);
  if (!job || !hasEnded(job.status)) return;
  const { status } = job;
  const records = lake.jobs.followUps(jobId);
  let { number, loads = [], webhooks = [] } = (await records.last()) ?? { number: 0, ...status };
  if (loads.length > 0) status.loads = loads;

  const tasks = [
    ...loads.map((item) => ({
      kind: "load" as const,
      item,
      work: async () => Object.assign(item, { rows: await loadPeriod(context, status, item, signal) }),
    })),
    ...webhooks.map((item) => ({
      kind: "webhook" as const,
      item,
      work: () => sendWebhook(context.webhooks, item.name, lake.jobs.statusOf(job), signal),
    })),
  ];
  for (const { kind, item, work } of tasks.filter((task) => isDue(task.item))) {
    const error = await work().then(() => null, messageOf);
    signal.throwIfAborted();
    Object.assign(item, afterTry(item, error));
    onTry?.(kind, jobId, item);
    // Loading was asked for again meanwhile. The next round starts from that.
    if (!(await records.append({ number: ++number, loads: status.loads, webhooks: status.webhooks && webhooks })))
      return;
  }

  if (tasks.some(({ item }) => item.nextTryAt !== null)) return;
  await lake.pending("follow-ups").remove(jobId);
  if (await records.at(number + 1)) await lake.pending("follow-ups").add(jobId);
}

function isDue({ state, nextTryAt }: FollowUpStatus): boolean {
  return state === "pending" || Date.parse(nextTryAt ?? "") <= Date.now();
}

function afterTry({ attempts }: FollowUpStatus, error: string | null): FollowUpStatus {
  const nextTryAt = new Date(Date.now() + Math.min(RETRY_MS.first * 2 ** attempts, RETRY_MS.longest)).toISOString();
  const isOver = error === null || attempts + 1 >= TRIES;
  return {
    state: error === null ? "succeeded" : "failed",
    attempts: attempts + 1,
    error,
    nextTryAt: isOver ? null : nextTryAt,
  };
}
