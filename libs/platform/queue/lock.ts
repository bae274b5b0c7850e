import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";

const POLL_MS = 50;
const ifHolder = (command: string): string => `if redis.call("get", KEYS[1]) == ARGV[1] then return ${command} end`;
const RENEW = ifHolder('redis.call("pexpire", KEYS[1], ARGV[2])');
const RELEASE = ifHolder('redis.call("del", KEYS[1])');

/** A lease, renewed while `work` runs. It keeps workers from colliding; the lake's records decide who published. */
export async function withLock<T>(
  redis: Redis,
  key: string,
  leaseMs: number,
  work: () => Promise<T>,
  signal: AbortSignal,
): Promise<T> {
  const holder = randomUUID();
  while ((await redis.set(key, holder, "PX", leaseMs, "NX")) === null) await sleep(POLL_MS, undefined, { signal });
  const renewal = setInterval(() => redis.eval(RENEW, 1, key, holder, leaseMs).catch(() => {}), leaseMs / 3);
  try {
    return await work();
  } finally {
    clearInterval(renewal);
    // Not awaited: with Redis down the work is still done, and the lease runs out by itself.
    redis.eval(RELEASE, 1, key, holder).catch(() => {});
  }
}
