import { type Caller, type Page, Refusal, type WorkflowJob, type WorkflowRun, type WorkflowRunFilter } from "#contract";
import type { Lake } from "#lake";
import { following, keyOf, UNFINISHED } from "./advance.ts";
import { type RunRecord, RunStore } from "./store.ts";

/** Looking at runs and stopping them, which needs nothing but the lake. */
export class WorkflowRuns {
  readonly store: RunStore;

  constructor(
    private readonly lake: Lake,
    private readonly cancelJob: (jobId: string, caller: Caller) => Promise<unknown>,
  ) {
    this.store = new RunStore(lake);
  }

  async get(id: string, caller: Caller): Promise<WorkflowRun> {
    return this.statusOf(await this.store.get(id, caller));
  }

  async list(filter: WorkflowRunFilter, caller: Caller): Promise<Page<WorkflowRun>> {
    const { items, next } = await this.store.list(filter, caller);
    return { items: await Promise.all(items.map((run) => this.statusOf(run))), next };
  }

  async cancel(id: string, caller: Caller): Promise<WorkflowRun> {
    for (;;) {
      const run = await this.store.get(id, caller);
      if (run.state === "cancelled") return this.statusOf(run);
      if (run.state !== "running") throw new Refusal("conflict", `The run cannot be cancelled: it has ${run.state}.`);
      await this.store.change(run, {
        state: "cancelled",
        finishedAt: new Date().toISOString(),
        jobs: await this.stopJobs(run, caller),
      });
    }
  }

  /** One that has begun to publish is left to finish. */
  stopJobs(run: RunRecord, caller: Caller): Promise<WorkflowJob[]> {
    const stops = run.jobs.map(async (job): Promise<WorkflowJob> => {
      if (!UNFINISHED.includes(job.state)) return job;
      // It may have been submitted by a process that did not get to say so.
      const jobId = job.jobId ?? (await this.lake.idempotencyKeys.find(run.book, keyOf(run, job)))?.job.status.id;
      try {
        if (jobId && (await this.lake.jobs.find(jobId))) await this.cancelJob(jobId, caller);
        return { ...job, state: "cancelled", message: null };
      } catch (error) {
        if (error instanceof Refusal && error.code === "conflict")
          return { ...job, state: "running", jobId: String(jobId) };
        throw error;
      }
    });
    return Promise.all(stops);
  }

  /** Nothing drives a cancelled run, so how the jobs that it could not stop have ended is looked up. */
  private async statusOf({ plan: _plan, number: _number, ...run }: RunRecord): Promise<WorkflowRun> {
    const jobs = run.jobs.map((job) =>
      run.state === "cancelled" && job.state === "running" ? following(job, this.lake) : job,
    );
    return { ...run, jobs: await Promise.all(jobs) };
  }
}
