import { randomUUID } from "node:crypto";
import { v5 as namedId } from "uuid";
import { LakeDamage } from "#contract";
import type { Engine } from "#engine";
import { type Decision, hasFollowUps, type JobRecord, type Lake, type Publication, type RecordedDecision } from "#lake";

const WATCH_MS = 500;

/** Another process has decided about the job since: it took it over, or cancelled it. */
export class JobLost extends Error {}

/**
 * One process's lease on a job. Each decision is the job's next numbered record, written only if absent, so of a
 * worker, its successor and a canceller exactly one goes on, whatever Redis believes.
 */
export class JobLease {
  private readonly id = randomUUID();
  private readonly losing = new AbortController();
  readonly lost: AbortSignal = this.losing.signal;

  private constructor(
    private readonly lake: Lake,
    private readonly engine: Engine | undefined,
    readonly job: JobRecord,
    private last: RecordedDecision | undefined,
  ) {}

  /** Reads where the job stands. Nothing is taken before the first decision. */
  static async open(saved: JobRecord, lake: Lake, engine?: Engine): Promise<JobLease> {
    const last = await lake.jobs.decisions(saved.status.id).last();
    const job = last && "job" in last ? structuredClone(last.job) : saved;
    job.status.attempts = last?.attempts ?? job.status.attempts;
    return new JobLease(lake, engine, job, last);
  }

  /** The publication that can no longer be called off: it is recorded, or it was decided and its number is still free. */
  async begunPublication(): Promise<Publication | undefined> {
    const { id, book, type } = this.job.status;
    const decided = this.last?.kind === "publish" ? this.last.publication : undefined;
    // A job that never decided to publish can still end while its book's log is damaged.
    const history = await this.lake
      .publications(book, type)
      .read()
      .catch((error: unknown) => {
        if (decided || !(error instanceof LakeDamage)) throw error;
      });
    return history?.ofJob(id) ?? (decided?.number === history?.nextNumber ? decided : undefined);
  }

  /** Throws `JobLost` where another process decided first. Taking a job from another stops that one's queries. */
  async decide(decision: Decision): Promise<void> {
    const { last: previous, id: holder } = this;
    const attempts = this.job.status.attempts + (decision.kind === "attempt" ? 1 : 0);
    const next = { ...decision, number: (previous?.number ?? 0) + 1, holder, attempts };
    if (!(await this.lake.jobs.decisions(this.job.status.id).append(next))) this.losing.abort(new JobLost());
    this.lost.throwIfAborted();
    this.last = next;
    this.job.status.attempts = attempts;
    if (previous && previous.holder !== holder) {
      const sessions = [sessionOf(previous.holder, previous.attempts), sessionOf(previous.holder, "publish")];
      await Promise.all(sessions.map((sessionId) => this.engine?.stopSession(sessionId)));
    }
  }

  /** Gives the job as it ended. */
  async end(outcome: Partial<JobRecord["status"]>): Promise<JobRecord> {
    const { status } = this.job;
    const steps = status.steps.map((step) =>
      step.state === "running" ? { ...step, state: "cancelled" as const } : step,
    );
    const loads = status.published ? status.loads : undefined;
    const job = { ...this.job, status: { ...status, steps, loads, ...outcome, finishedAt: new Date().toISOString() } };
    if (hasFollowUps(job.status)) await this.lake.pending("follow-ups").add(status.id);
    await this.decide({ kind: "end", job });
    // The job has ended, whatever becomes of these: the first spares readers a look, and `prune` does the second too.
    await Promise.allSettled([this.lake.jobs.save(job), this.lake.removeScratch(status)]);
    return job;
  }

  /** Whether the latest decision that this process knows of is its own, and not the end. */
  get isHeld(): boolean {
    return this.last?.holder === this.id && this.last.kind !== "end" && !this.lost.aborted;
  }

  /** The engine's session for an attempt or for publishing, under an id that a successor can work out. */
  sessionId(purpose: number | "publish"): string {
    return sessionOf(this.id, purpose);
  }

  /** Aborts `lost` soon after another process decides. Gives the function that stops watching. */
  watch(): () => void {
    const decisions = this.lake.jobs.decisions(this.job.status.id);
    const timer = setInterval(async () => {
      const next = await decisions.at((this.last?.number ?? 0) + 1).catch(() => undefined);
      if (next && next.holder !== this.id) this.losing.abort(new JobLost());
    }, WATCH_MS);
    return () => clearInterval(timer);
  }
}

function sessionOf(holder: string, purpose: number | "publish"): string {
  return namedId(String(purpose), holder);
}
