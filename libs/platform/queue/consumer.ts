import { type Job, WaitingError, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { changesChannel, connect, lockKey, type QueuePlace, withTimeout } from "./connection.ts";
import { type IndexEntry, JobIndex } from "./job-index.ts";
import { withLock } from "./lock.ts";

export interface QueuedJob {
  jobId: string;
  /** The deliveries so far that ended in an error, and those whose worker fell silent. */
  failures: number;
  stalls: number;
  /** Aborts when the worker stops. */
  signal: AbortSignal;
}

export interface ConsumeOptions {
  concurrency: number;
  /** Resolves true when the queue is done with the job, and false when it must be delivered again. */
  process(job: QueuedJob): Promise<boolean>;
  onError(error: Error): void;
}

const ANSWER_MS = 2_000;
const RETRY_MS = { first: 1_000, longest: 30_000 };

/** The working side of the queue. */
export class JobConsumer {
  private readonly redis: Redis;
  private readonly index: JobIndex;
  private readonly stopping = new AbortController();
  private readonly running = new Set<Promise<unknown>>();
  private worker?: Worker;

  /** `leaseMs` is how long a silent worker keeps its jobs and locks. */
  constructor(
    private readonly place: QueuePlace,
    private readonly leaseMs = 30_000,
  ) {
    this.redis = connect(place.redisUrl, "wait");
    this.index = new JobIndex(this.redis, place.prefix);
  }

  start({ concurrency, process, onError }: ConsumeOptions): void {
    const { signal } = this.stopping;
    const deliver = async (job: Job, token?: string): Promise<void> => {
      const outcome = process({
        jobId: String(job.id),
        failures: job.attemptsMade,
        stalls: job.stalledCounter,
        signal,
      });
      this.running.add(outcome);
      if (await outcome.finally(() => this.running.delete(outcome))) return;
      if (!signal.aborted) throw new Error("The job is to be tried again.");
      // Handed back, which uses up none of its tries.
      await job.moveToWait(token);
      throw new WaitingError();
    };
    this.worker = new Worker(this.place.queueName, deliver, {
      connection: this.redis,
      prefix: this.place.prefix,
      concurrency,
      lockDuration: this.leaseMs,
      stalledInterval: this.leaseMs / 4,
      runRetryDelay: RETRY_MS.first,
      maxStalledCount: Number.MAX_SAFE_INTEGER,
      settings: { backoffStrategy: (failures) => Math.min(RETRY_MS.first * 2 ** (failures - 1), RETRY_MS.longest) },
    }).on("error", onError);
  }

  /** Never waits: what Redis misses is made up for from the lake. */
  announceChange(job: IndexEntry): void {
    if (this.redis.status !== "ready") return;
    Promise.all([this.index.put(job), this.redis.publish(changesChannel(this.place), job.id)]).catch(() => {});
  }

  exclusively<T>(name: string, work: () => Promise<T>, signal: AbortSignal): Promise<T> {
    return withLock(this.redis, lockKey(this.place, name), this.leaseMs, work, signal);
  }

  /** Skips `work` where another worker is at it. */
  async unlessBusy(name: string, work: () => Promise<void>): Promise<void> {
    const busy = AbortSignal.abort(new Error("Busy."));
    await this.exclusively(name, work, busy).catch((error: Error) => {
      if (error.cause !== busy.reason) throw error;
    });
  }

  /** Takes no more jobs, and gives the running ones `graceMs` to end. Then it aborts them with `reason`, and waits. */
  async close({ reason, graceMs = 0 }: { reason?: Error; graceMs?: number } = {}): Promise<void> {
    const closed = this.worker?.close().catch(() => {}) ?? Promise.resolve();
    if (graceMs > 0) await withTimeout(Promise.allSettled(this.running), graceMs).catch(() => {});
    this.stopping.abort(reason);
    // With Redis down, a job that waits for a lock would wait for ever.
    if (this.redis.status !== "ready") this.redis.disconnect();
    await Promise.allSettled(this.running);
    await withTimeout(closed, ANSWER_MS).catch(() => {});
    this.redis.disconnect();
  }
}
