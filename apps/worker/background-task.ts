import { setTimeout as sleep } from "node:timers/promises";

/** On a large lake the pause grows with the work, up to this many pauses. */
const REST_PER_WORK = 10;
const LONGEST_REST = 10;
/** Every task is safe to cut short, so one that hangs on a dead connection is left behind. */
const STOP_MS = 2_000;

/** Work that a process repeats in the background for as long as it is up. */
export class BackgroundTask {
  private readonly stopping = new AbortController();
  private waking = new AbortController();
  private readonly loop: Promise<void>;

  constructor(pauseMs: number, work: (signal: AbortSignal) => Promise<unknown>, onError: (error: unknown) => void) {
    const { signal } = this.stopping;
    const repeat = async (): Promise<void> => {
      while (!signal.aborted) {
        this.waking = new AbortController();
        const startedAt = performance.now();
        await work(signal).catch((error: unknown) => signal.aborted || onError(error));
        const restMs = Math.min((performance.now() - startedAt) * REST_PER_WORK, pauseMs * LONGEST_REST);
        await sleep(Math.max(pauseMs, restMs), undefined, { signal: this.waking.signal }).catch(() => {});
      }
    };
    this.loop = repeat();
  }

  /** Cuts the pause short, or the next one. */
  wake(): void {
    this.waking.abort();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.wake();
    await Promise.race([this.loop, sleep(STOP_MS, undefined, { ref: false })]);
  }
}
