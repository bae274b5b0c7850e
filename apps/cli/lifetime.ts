/** What a command has started, and the signal that tells it to stop. */
export class Lifetime {
  private readonly cleanups: (() => unknown)[] = [];
  private readonly stopping = new AbortController();
  readonly signal: AbortSignal = this.stopping.signal;

  private readonly ending = new Promise<never>((_, reject) => {
    this.signal.addEventListener("abort", () => reject(this.signal.reason));
  });

  constructor() {
    // A command may end with nothing waiting on this.
    this.ending.catch(() => {});
  }

  /** Cleanups run last in, first out. */
  defer(cleanup: () => unknown): void {
    this.cleanups.push(cleanup);
  }

  stop(reason: Error): void {
    this.stopping.abort(reason);
  }

  /** Rejects with the reason for stopping. */
  stopped(): Promise<never> {
    return this.ending;
  }

  /** Gives up waiting for `work` on being stopped. */
  unlessStopped<T>(work: Promise<T>): Promise<T> {
    return Promise.race([work, this.stopped()]);
  }

  async close(): Promise<void> {
    this.stop(new Stopped());
    for (let cleanup = this.cleanups.pop(); cleanup; cleanup = this.cleanups.pop()) {
      try {
        await cleanup();
      } catch {
        // What is left to stop matters more than why this one failed; no child outlives the process in any case.
      }
    }
  }
}

/** The user or the system asked the command to stop. */
export class Stopped extends Error {
  constructor() {
    super("Stopped.");
  }
}
