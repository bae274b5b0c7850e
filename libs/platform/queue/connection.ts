import { Redis } from "ioredis";

export interface QueuePlace {
  redisUrl: string;
  /** Keeps the keys of one lake apart from another's. */
  prefix: string;
  queueName: string;
}

/** A worker's commands wait for Redis to come back; those of an API fail, so that its callers get an answer. */
export function connect(url: string, whileDown: "wait" | "fail"): Redis {
  const redis = new Redis(url, {
    maxRetriesPerRequest: whileDown === "wait" ? null : 1,
    retryStrategy: (tries) => Math.min(50 * tries, 500),
  });
  // Each failed reconnection is an event. The commands that it affects report it.
  redis.on("error", () => {});
  return redis;
}

/** For counting requests, which is better skipped than waited for. */
export function connectHastily(url: string): Redis {
  return new Redis(url, { enableOfflineQueue: false, commandTimeout: 200, retryStrategy: () => 500 }).on(
    "error",
    () => {},
  );
}

export async function withTimeout<T>(work: Promise<T>, timeoutMs: number): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    // In a process that was kept waiting, timers run before sockets are read, and the answer may already be there.
    timer = setTimeout(() => setImmediate(() => reject(new Error(`no answer in ${timeoutMs} ms`))), timeoutMs);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

export function changesChannel({ prefix }: QueuePlace): string {
  return `${prefix}:changes`;
}

export function lockKey({ prefix }: QueuePlace, name: string): string {
  return `${prefix}:lock:${name}`;
}
