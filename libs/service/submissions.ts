import { createHash } from "node:crypto";
import { v7 as timeOrderedId } from "uuid";
import { hasEnded, type JobRequest, type JobStatus, Refusal, VERSION } from "#contract";
import type { JobRecord } from "#lake";
import type { JobQueue } from "#queue";
import { type Intake, resolveRequest } from "./resolve.ts";

/** Until there are API keys, there is one user. */
const LOCAL_USER = "local";
const POLL_MS = 1_000;
/** A status is sent again this often, so that proxies and clients do not take a long step for a dead stream. */
const REPEAT_MS = 15_000;

/** The record of a job that has not started. Nothing is stored yet. */
export async function draftJob(request: JobRequest, intake: Intake): Promise<JobRecord> {
  const now = new Date();
  const resolved = await resolveRequest(request, intake, now);
  const { type, book, period } = resolved;
  const { profile, timeZone } = intake;
  return {
    status: {
      id: timeOrderedId(),
      type,
      book,
      period,
      state: "queued",
      progress: 0,
      attempts: 0,
      published: false,
      submittedBy: LOCAL_USER,
      submittedAt: now.toISOString(),
      startedAt: null,
      finishedAt: null,
      steps: [],
      checks: [],
      warnings: [],
      summary: {},
      error: null,
      manifest: {
        request: resolved,
        profile,
        timeZone,
        inputs: {},
        earlierJobs: [],
        versions: { cuadre: VERSION, engine: null },
      },
    },
    tables: {},
    steps: {},
    deltaVersions: {},
  };
}

export class Submissions {
  constructor(
    private readonly intake: Intake,
    private readonly queue: JobQueue,
  ) {}

  async submit(request: JobRequest, idempotencyKey?: string): Promise<JobStatus> {
    if (idempotencyKey === undefined) return this.accept(await draftJob(request, this.intake));

    const { jobs } = this.intake.lake;
    const requestHash = createHash("sha256").update(canonicalJson(request)).digest("hex");
    const claim =
      (await jobs.findKey(idempotencyKey)) ??
      (await jobs.claimKey(idempotencyKey, { requestHash, job: await draftJob(request, this.intake) }));
    if (claim.requestHash !== requestHash) {
      const message = `This Idempotency-Key was used for another request, job ${claim.job.status.id}. Use a new key.`;
      throw new Refusal("conflict", message);
    }
    // Each of these steps is safe to repeat, so a repeat finishes a submission that was cut short.
    const known = await jobs.find(claim.job.status.id);
    if (known && known.status.state !== "queued") return jobs.statusOf(known);
    await this.queue.ping();
    await jobs.create(claim.job);
    await this.queue.add(claim.job.status.id);
    return jobs.statusOf(known ?? claim.job);
  }

  /** Stores a drafted job and queues it. One that cannot be queued leaves no trace. */
  async accept(job: JobRecord): Promise<JobStatus> {
    const { jobs } = this.intake.lake;
    await this.queue.ping();
    await jobs.create(job);
    await this.queue.add(job.status.id).catch(async (error: unknown) => {
      await jobs.remove(job.status.id);
      throw error;
    });
    return jobs.statusOf(job);
  }

  async retry(jobId: string): Promise<JobStatus> {
    const { status } = await this.intake.lake.jobs.get(jobId);
    if (!hasEnded(status)) throw new Refusal("conflict", `The job is still ${status.state}. Wait for it to end.`);
    return this.submit(status.manifest.request);
  }

  /** The job's status, now and after each change, until it ends or `signal` aborts. */
  async *watch(jobId: string, signal: AbortSignal): AsyncGenerator<JobStatus> {
    const { jobs } = this.intake.lake;
    let wake = (): void => {};
    const stopListening = this.queue.onChange(jobId, () => wake());
    try {
      for (let sent = { text: "", at: 0 }; !signal.aborted; ) {
        const changed = new Promise<void>((resolve) => {
          wake = resolve;
        });
        const status = jobs.statusOf(await jobs.get(jobId));
        const text = JSON.stringify(status);
        if (text !== sent.text || Date.now() - sent.at > REPEAT_MS) {
          sent = { text, at: Date.now() };
          yield status;
        }
        if (hasEnded(status)) return;
        const poll = setTimeout(wake, POLL_MS);
        await changed;
        clearTimeout(poll);
      }
    } finally {
      stopListening();
    }
  }
}

function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_, item) =>
    typeof item === "object" && item !== null && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item,
  );
}
