import { type Job, WaitingError, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { changesChannel, connect, type QueuePlace, withTimeout } from "./connection.ts";
import { withLock } from "./lock.ts";

export interface Consumption {
  concurrency: number;
  /** Resolves true when the job has ended, and false when it must be delivered again. */
  process(delivery: { jobId: string; mayRetry: boolean; signal: AbortSignal }): Promise<boolean>;
  onError(error: Error): void;
}

const ANSWER_MS = 2_000;
/** A job whose workers keep dying is still delivered, so that it is never left running for ever. */
const MAX_STALLS = 1_000;

/** The working side of the queue. */
export class JobConsumer {
  private readonly redis: Redis;
  private readonly stopping = new AbortController();
  private readonly running = new Set<Promise<unknown>>();
  private worker?: Worker;

  constructor(private readonly place: QueuePlace) {
    this.redis = connect(place.redisUrl, "wait");
  }

  start({ concurrency, process, onError }: Consumption): void {
    const deliver = async (job: Job, token?: string, lockLost?: AbortSignal): Promise<void> => {
      const mayRetry = job.attemptsMade + 1 < (job.opts.attempts ?? 1);
      const signal = AbortSignal.any([this.stopping.signal, ...(lockLost ? [lockLost] : [])]);
      const outcome = process({ jobId: String(job.id), mayRetry, signal });
      this.running.add(outcome);
      if (await outcome.finally(() => this.running.delete(outcome))) return;
      if (!signal.aborted) throw new Error("The job is to be tried again.");
      // Handed back, which uses up none of its tries.
      await job.moveToWait(token);
      throw new WaitingError();
    };
    const { queueName, prefix } = this.place;
    const worker = new Worker(queueName, deliver, {
      connection: this.redis,
      prefix,
      concurrency,
      maxStalledCount: MAX_STALLS,
    });
    worker.on("error", onError);
    worker.on("lockRenewalFailed", (jobIds) => {
      for (const jobId of jobIds) worker.cancelJob(jobId);
    });
    this.worker = worker;
  }

  async ping(): Promise<void> {
    await withTimeout(this.redis.ping(), ANSWER_MS);
  }

  announceChange(jobId: string): void {
    if (this.redis.status === "ready") this.redis.publish(changesChannel(this.place), jobId).catch(() => {});
  }

  exclusively<T>(name: string, work: () => Promise<T>, signal: AbortSignal): Promise<T> {
    return withLock(this.redis, `${this.place.prefix}:lock:${name}`, work, signal);
  }

  /** Aborts the running jobs with `reason`, and waits for them to stop. */
  async close(reason?: Error): Promise<void> {
    const closed = this.worker?.close().catch(() => {}) ?? Promise.resolve();
    this.stopping.abort(reason);
    // With Redis down, a job that waits for a lock would wait for ever.
    if (this.redis.status !== "ready") this.redis.disconnect();
    else await Promise.allSettled(this.running);
    await withTimeout(closed, ANSWER_MS).catch(() => {});
    this.redis.disconnect();
  }
}
