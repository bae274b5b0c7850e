import { setTimeout as sleep } from "node:timers/promises";
import { type Failure, isTransient } from "./failure.ts";

export interface RetryPolicy {
  maxRetries: number;
  firstWaitMs: number;
  maxWaitMs: number;
}

/** PySpark's policy: it keeps trying for about ten minutes. */
export const DEFAULT_RETRY: RetryPolicy = { maxRetries: 15, firstWaitMs: 50, maxWaitMs: 60_000 };

const GROWTH = 4;
const JITTER_FROM_MS = 2_000;
const JITTER_MS = 500;
const MAX_SERVER_WAIT_MS = 600_000;

/** Counts the failures in a row of one call. */
export class Backoff {
  private retries = 0;

  constructor(
    private readonly policy: RetryPolicy,
    private readonly signal?: AbortSignal,
  ) {}

  reset(): void {
    this.retries = 0;
  }

  /** Waits and gives true where the call is worth another try. */
  async survives(failure: Failure): Promise<boolean> {
    const { maxRetries, firstWaitMs, maxWaitMs } = this.policy;
    if (!isTransient(failure) || this.retries >= maxRetries) return false;
    const ownWaitMs = Math.min(firstWaitMs * GROWTH ** this.retries++, maxWaitMs);
    const waitMs = Math.max(ownWaitMs, Math.min(failure.retryAfterMs ?? 0, MAX_SERVER_WAIT_MS));
    const jitterMs = waitMs >= JITTER_FROM_MS ? Math.random() * JITTER_MS : 0;
    return sleep(waitMs + jitterMs, true, { signal: this.signal }).catch(() => false);
  }
}
