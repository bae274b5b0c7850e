import { isDeepStrictEqual } from "node:util";
import { v7 as timeOrderedId } from "uuid";
import {
  type Caller,
  jobRequest,
  LOCAL_USER,
  parseOrRefuse,
  periodsIn,
  Refusal,
  requireBook,
  resolvePeriod,
  unknownName,
  type WorkflowDescription,
  type WorkflowJob,
  type WorkflowRequest,
  type WorkflowRun,
} from "#contract";
import { type Driver, nextStates, UNFINISHED } from "./advance.ts";
import { describeWorkflows } from "./describe.ts";
import type { Workflow } from "./plan.ts";
import { WorkflowRuns } from "./runs.ts";
import type { RunClaim, RunRecord, RunStore } from "./store.ts";

/** Starts the configured workflows, and takes their runs forward. All that it knows of a run is in the lake. */
export class Workflows {
  readonly runs: WorkflowRuns;
  private readonly store: RunStore;

  constructor(
    readonly planned: readonly Workflow[],
    private readonly driver: Driver,
  ) {
    this.runs = new WorkflowRuns(driver.intake.lake, (jobId, caller) => driver.submissions.cancel(jobId, caller));
    this.store = this.runs.store;
  }

  describe(caller: Caller): WorkflowDescription[] {
    return describeWorkflows(this.planned, caller, this.driver.intake.timeZone);
  }

  async start(name: string, request: WorkflowRequest, caller: Caller, idempotencyKey?: string): Promise<WorkflowRun> {
    const own = this.draft(name, request, caller);
    return this.begin(own, idempotencyKey === undefined ? own : await this.store.claim(idempotencyKey, own));
  }

  async startForTick(name: string, request: WorkflowRequest, caller: Caller, tick: Date): Promise<WorkflowRun> {
    const own = this.draft(name, request, caller);
    return this.begin(own, await this.store.claimTick(name, tick, own));
  }

  private draft(name: string, request: WorkflowRequest, caller: Caller): RunClaim {
    const { timeZone } = this.driver.intake;
    const plan = this.planned.find((workflow) => workflow.name === name);
    if (!plan)
      throw new Refusal(
        "not_found",
        unknownName(
          "workflow",
          name,
          this.describe(caller).map((known) => known.name),
        ),
      );
    requireBook(caller, plan.book);
    const now = new Date();
    const periods = periodsIn(request.period ?? plan.period).map((period) =>
      resolvePeriod(parseOrRefuse(jobRequest.shape.period, period, { at: ["period"] }), now, timeZone),
    );
    const draft: RunRecord = {
      id: timeOrderedId(),
      workflow: name,
      book: plan.book,
      submittedBy: caller.name,
      submittedAt: now.toISOString(),
      tries: 1,
      jobs: periods.flatMap((period) => plan.jobs.map((job) => pending({ name: job.name, period }))),
      ...underWay(plan),
      number: 0,
    };
    return { request: JSON.stringify([name, request.period]), run: draft };
  }

  private async begin(own: RunClaim, claim: RunClaim): Promise<WorkflowRun> {
    if (claim.request !== own.request)
      throw new Refusal("conflict", "This Idempotency-Key was used for another request. Use a new key.");
    await this.store.change(claim.run, {});
    return this.advanceSoon(claim.run.id);
  }

  /** Runs what did not succeed, with each job's request as the configuration has it now. */
  async retry(id: string, caller: Caller): Promise<WorkflowRun> {
    const run = await this.store.get(id, caller);
    if (run.state !== "failed" && run.state !== "cancelled") {
      throw new Refusal(
        "conflict",
        `Only a run that failed or was cancelled can be retried, and this one's state is ${run.state}.`,
      );
    }
    const current = this.planned.find(({ name, book }) => name === run.workflow && book === run.book);
    const requests = run.plan.jobs.map((job) => ({
      ...job,
      ...current?.jobs.find(({ name }) => name === job.name),
      after: job.after,
    }));
    const jobs = run.jobs.map((job) => (job.state === "succeeded" || job.state === "running" ? job : pending(job)));
    await this.store.change(run, {
      ...underWay({ ...run.plan, ...current, jobs: requests }),
      tries: run.tries + 1,
      jobs,
    });
    return this.advanceSoon(id);
  }

  /** Looking for inputs asks outside systems, so it is done less often. */
  async advanceAll(looksForInputs: boolean, onError: (runId: string, error: unknown) => void): Promise<void> {
    for await (const run of this.store.unfinished())
      await this.advance(run, looksForInputs).catch((error) => onError(run.id, error));
  }

  /** Spares the wait for a worker's next round, which also makes up for a failure here. */
  private async advanceSoon(id: string): Promise<WorkflowRun> {
    await this.advance(await this.store.get(id, LOCAL_USER), false).catch(() => {});
    return this.runs.get(id, LOCAL_USER);
  }

  private async advance(run: RunRecord, looksForInputs: boolean): Promise<void> {
    if (run.state !== "running") return;
    const jobs = await nextStates(run, this.driver, looksForInputs);
    if (isDeepStrictEqual(jobs, run.jobs)) return;
    const isOver = jobs.every(({ state }) => !UNFINISHED.includes(state));
    const state = jobs.every((job) => job.state === "succeeded") ? "succeeded" : "failed";
    const changed = await this.store.change(run, {
      jobs,
      ...(isOver && { state, finishedAt: new Date().toISOString() }),
    });
    if (changed && isOver) this.driver.onEnded?.(changed);
    // A cancellation that came first knew nothing of the jobs that were just submitted.
    if (!changed && (await this.store.find(run.id))?.state === "cancelled")
      await this.runs.stopJobs({ ...run, jobs }, LOCAL_USER);
  }
}

function pending({ name, period }: Pick<WorkflowJob, "name" | "period">): WorkflowJob {
  return { name, period, state: "pending", jobId: null, message: null };
}

function underWay(plan: Workflow): Pick<RunRecord, "plan" | "state" | "finishedAt" | "deadline"> {
  const deadline = plan.waitMinutes > 0 ? new Date(Date.now() + plan.waitMinutes * 60_000).toISOString() : null;
  return { plan, state: "running", finishedAt: null, deadline };
}
