import { createHash } from "node:crypto";
import { type Caller, counted, hasEnded, type JobRequest, type JobStatus, Refusal, requireBook } from "#contract";
import type { Engine } from "#engine";
import { requeueLoads } from "#follow-ups";
import { canonicalJson, type JobClaim, type JobRecord, type Lake } from "#lake";
import { cancelJob } from "#pipeline";
import type { JobQueue } from "#queue";
import { draftJob } from "./draft.ts";
import type { Intake } from "./resolve.ts";

/** Accepts jobs, and stops them. A job is accepted once its record is in the lake; Redis only hastens what follows. */
export class Submissions {
  /** Those that were admitted, and that the queue does not count yet. */
  private arriving = 0;

  constructor(
    private readonly intake: Intake,
    private readonly queue: JobQueue,
    private readonly engine: Engine,
    private readonly maxWaiting: number,
    private readonly onCancelled?: (status: JobStatus) => void,
  ) {}

  async submit(request: JobRequest, caller: Caller, idempotencyKey?: string): Promise<JobStatus> {
    const { jobs, idempotencyKeys } = this.intake.lake;
    requireBook(caller, request.book);
    const draft = (): Promise<JobRecord> => draftJob(request, this.intake, caller.name);
    if (idempotencyKey === undefined) {
      const job = await draft();
      return this.admit(() => this.store(job));
    }

    const requestHash = createHash("sha256").update(canonicalJson(request)).digest("hex");
    const repeat = async (claim: JobClaim): Promise<JobStatus> => {
      const { id } = claim.job.status;
      if (claim.requestHash !== requestHash) {
        throw new Refusal("conflict", `This Idempotency-Key was used for another request, job ${id}. Use a new key.`);
      }
      const known = await jobs.find(id);
      return known ? jobs.statusOf(known) : this.store(claim.job);
    };
    const claim = await idempotencyKeys.find(request.book, idempotencyKey);
    if (claim) return repeat(claim);
    const job = await draft();
    return this.admit(async () => repeat(await idempotencyKeys.claim(idempotencyKey, { requestHash, job })));
  }

  async retry(jobId: string, caller: Caller): Promise<JobStatus> {
    const { status } = await this.intake.lake.jobs.get(jobId, caller);
    if (!hasEnded(status)) throw new Refusal("conflict", `The job is still ${status.state}. Wait for it to end.`);
    return this.submit(status.manifest.request, caller);
  }

  async cancel(jobId: string, caller: Caller): Promise<JobStatus> {
    const { lake } = this.intake;
    const before = await lake.jobs.get(jobId, caller);
    const status = lake.jobs.statusOf(await cancelOrRefuse(jobId, caller, lake, this.engine));
    if (!hasEnded(before.status)) this.onCancelled?.(status);
    await this.queue.withdraw(status).catch(() => {});
    return status;
  }

  async load(jobId: string, caller: Caller): Promise<JobStatus> {
    const { lake } = this.intake;
    return lake.jobs.statusOf(await requeueLoads(await lake.jobs.get(jobId, caller), lake, this.intake));
  }

  /** Refuses before anything is stored, where Redis is down or the queue is full. */
  private async admit(store: () => Promise<JobStatus>): Promise<JobStatus> {
    const { queue, maxWaiting } = this;
    if ((await queue.ask(queue.index.count("queued"))) + this.arriving >= maxWaiting) {
      const remedy = "Try again when some have run, add workers, or raise limits.waitingJobs.";
      throw new Refusal("too_many", `${counted(maxWaiting, "job")} may wait at once. ${remedy}`);
    }
    this.arriving++;
    return store().finally(() => this.arriving--);
  }

  private async store(job: JobRecord): Promise<JobStatus> {
    const { jobs } = this.intake.lake;
    // Should Redis fail now, the next sweep queues the job.
    if (await jobs.create(job)) await this.queue.add(job.status).catch(() => {});
    return jobs.statusOf(job);
  }
}

/** Cancelling twice is no error. */
export async function cancelOrRefuse(jobId: string, caller: Caller, lake: Lake, engine?: Engine): Promise<JobRecord> {
  const job = await cancelJob(jobId, `Cancelled by ${caller.name}.`, lake, engine);
  const { state } = job.status;
  if (state === "cancelled") return job;
  const why = hasEnded(job.status) ? `it has ${state}` : "it has begun to publish, and will finish";
  throw new Refusal("conflict", `The job cannot be cancelled: ${why}. To change the period's figures, run it again.`);
}
