import type { JobStatus, StepStatus, Warning } from "#contract";
import type { JobRecord } from "#lake";
import type { ExecuteOptions } from "#spark-connect";

export interface RunningStep {
  /** Pass it to the step's query, so that the engine's progress counts in the job's. */
  options: ExecuteOptions;
  countRows(rows: number): void;
}

/** A small job changes dozens of times a second, and each save writes and flushes its whole record. */
const SAVE_DELAY_MS = 50;

/** Keeps a job's record up to date while it runs. Saves happen in order, and changes made meanwhile share the next. */
export class Tracker {
  private readonly fractions = new Map<string, number>();
  private lastSave: Promise<void> = Promise.resolve();
  private nextSave?: Promise<void>;
  private timer?: NodeJS.Timeout;

  constructor(
    readonly record: JobRecord,
    private readonly save: (record: JobRecord) => Promise<void>,
  ) {}

  get status(): JobRecord["status"] {
    return this.record.status;
  }

  update(changes: Partial<Omit<JobStatus, "tables">>): void {
    Object.assign(this.status, changes);
    // A save that fails here only delays the progress shown; those that matter are awaited.
    this.timer ??= setTimeout(() => this.flush().catch(() => {}), SAVE_DELAY_MS);
  }

  flush(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.nextSave ??= this.lastSave.then(() => {
      this.nextSave = undefined;
      return this.save(this.record);
    });
    const save = this.nextSave;
    this.lastSave = save.catch(() => {});
    return save;
  }

  plan(stepNames: readonly string[]): void {
    this.fractions.clear();
    const steps = stepNames.map((name): StepStatus => ({ name, state: "pending" }));
    this.update({ steps, progress: 0, checks: [], warnings: [], summary: {} });
  }

  warn(...warnings: Warning[]): void {
    const isNew = ({ message }: Warning): boolean => this.status.warnings.every((known) => known.message !== message);
    const all = [...this.status.warnings, ...warnings.filter(isNew)];
    this.update({ warnings: all.sort((a, b) => (a.code + a.message < b.code + b.message ? -1 : 1)) });
  }

  async step<T>(name: string, signal: AbortSignal, work: (step: RunningStep) => Promise<T>): Promise<T> {
    signal.throwIfAborted();
    const step = this.status.steps.find((candidate) => candidate.name === name);
    if (!step) throw new Error(`The step ${name} was not planned.`);
    const startedAt = performance.now();
    step.state = "running";
    this.advance(name, 0);
    try {
      const result = await work({
        options: { onProgress: (tasks) => this.advance(name, (0.9 * tasks.completedTasks) / (tasks.totalTasks || 1)) },
        countRows: (rows) => Object.assign(step, { rows }),
      });
      step.state = "succeeded";
      return result;
    } catch (error) {
      step.state = signal.aborted ? "cancelled" : "failed";
      throw error;
    } finally {
      step.durationMs = Math.round(performance.now() - startedAt);
      this.advance(name, step.state === "succeeded" ? 1 : 0);
    }
  }

  private advance(name: string, fraction: number): void {
    this.fractions.set(name, fraction);
    const done = [...this.fractions.values()].reduce((total, part) => total + part, 0);
    const progress = Math.floor((100 * done) / this.status.steps.length) / 100;
    this.update({ progress: Math.max(progress, this.status.progress) });
  }
}
