import { EventEmitter } from "node:events";
import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { Refusal } from "#contract";
import { changesChannel, connect, lockKey, type QueuePlace, withTimeout } from "./connection.ts";
import { type IndexEntry, JobIndex } from "./job-index.ts";
import { withLock } from "./lock.ts";

/** The worker decides when a job has had enough tries, and ends it. The queue never gives up on one. */
const RETRIES = { attempts: Number.MAX_SAFE_INTEGER, backoff: { type: "custom" } };
/** A submission asks Redis twice, and must be answered within two seconds. */
const ANSWER_MS = 800;
/** For a command, which nobody would send again: on a busy machine it is better slow than failed. */
export const PATIENT_ANSWER_MS = 30_000;
const LOCK_LEASE_MS = 30_000;

/** The submitting side of the queue. Only a job's id goes through Redis; the rest is in the lake. */
export class JobQueue {
  readonly index: JobIndex;
  private readonly redis: Redis;
  private readonly subscriber: Redis;
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private opened?: Queue;

  constructor(
    private readonly place: QueuePlace,
    private readonly answerMs = ANSWER_MS,
  ) {
    this.redis = connect(place.redisUrl, "fail");
    this.index = new JobIndex(this.redis, place.prefix);
    this.subscriber = connect(place.redisUrl, "wait");
    this.subscriber.on("message", (_channel, jobId: string) => this.changes.emit(jobId));
    this.subscriber.subscribe(changesChannel(place)).catch(() => {});
  }

  async ping(): Promise<void> {
    await this.ask(this.redis.ping());
  }

  /** Adding a job that is already waiting or running does nothing. */
  async add(job: IndexEntry): Promise<void> {
    const options = { jobId: job.id, ...RETRIES, removeOnComplete: true, removeOnFail: true };
    await this.ask(Promise.all([this.index.put(job), this.queue.add("job", {}, options)]));
  }

  /** For a job that was ended from outside. One that a worker has is left for that worker to drop. */
  async withdraw(job: IndexEntry): Promise<void> {
    const told = this.redis.publish(changesChannel(this.place), job.id);
    await this.ask(Promise.all([this.index.put(job), this.queue.remove(job.id), told]));
  }

  /** Of the jobs that a worker has or will be given. */
  async ids(): Promise<Set<string>> {
    return new Set(await this.queue.getRanges(["waiting", "delayed", "active"], 0, -1));
  }

  /** A hint that the job's record has changed; hints can be lost. Gives the function that stops listening. */
  onChange(jobId: string, listener: () => void): () => void {
    this.changes.on(jobId, listener);
    return () => this.changes.off(jobId, listener);
  }

  /** The workers' locks, for the little that an API writes to Delta. */
  exclusively<T>(name: string, work: () => Promise<T>, signal: AbortSignal): Promise<T> {
    return withLock(this.redis, lockKey(this.place, name), LOCK_LEASE_MS, work, signal);
  }

  /** Removes the queue itself, for one that served a single command. */
  async destroy(): Promise<void> {
    await this.ask(this.queue.obliterate({ force: true }));
  }

  async close(): Promise<void> {
    await withTimeout(this.opened?.close() ?? Promise.resolve(), ANSWER_MS).catch(() => {});
    this.redis.disconnect();
    this.subscriber.disconnect();
  }

  /** Opened on first use, because a queue whose first connection fails never recovers. */
  private get queue(): Queue {
    const { queueName, prefix } = this.place;
    this.opened ??= new Queue(queueName, { connection: this.redis, prefix }).on("error", () => {});
    return this.opened;
  }

  /** Gives up on a Redis that does not answer, with a refusal. */
  ask<T>(request: Promise<T>): Promise<T> {
    return withTimeout(request, this.answerMs).catch((cause: unknown) => {
      throw new Refusal("unavailable", "Redis does not answer, so no job can be queued. Try again shortly.", { cause });
    });
  }
}
