import { EventEmitter } from "node:events";
import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { Refusal } from "#contract";
import { changesChannel, connect, type QueuePlace, withTimeout } from "./connection.ts";

const DELIVERIES = 4;
const FIRST_RETRY_MS = 1_000;
/** A submission asks Redis twice, and must be answered within two seconds. */
const ANSWER_MS = 900;

/** The submitting side of the queue. Only a job's id goes through Redis; the rest is in the lake. */
export class JobQueue {
  private readonly redis: Redis;
  private readonly subscriber: Redis;
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private opened?: Queue;

  constructor(private readonly place: QueuePlace) {
    this.redis = connect(place.redisUrl, "fail");
    this.subscriber = connect(place.redisUrl, "wait");
    this.subscriber.on("message", (_channel, jobId: string) => this.changes.emit(jobId));
    this.subscriber.subscribe(changesChannel(place)).catch(() => {});
  }

  async ping(): Promise<void> {
    await this.ask(this.redis.ping());
  }

  /** Adding a job that is already waiting or running does nothing. */
  async add(jobId: string): Promise<void> {
    const retries = { attempts: DELIVERIES, backoff: { type: "exponential", delay: FIRST_RETRY_MS } };
    await this.ask(this.queue.add("job", {}, { jobId, ...retries, removeOnComplete: true, removeOnFail: true }));
  }

  /** A hint that the job's record has changed; hints can be lost. Gives the function that stops listening. */
  onChange(jobId: string, listener: () => void): () => void {
    this.changes.on(jobId, listener);
    return () => this.changes.off(jobId, listener);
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

  private ask<T>(request: Promise<T>): Promise<T> {
    return withTimeout(request, ANSWER_MS).catch((cause: unknown) => {
      throw new Refusal("unavailable", "Redis does not answer, so no job can be queued. Try again shortly.", { cause });
    });
  }
}
