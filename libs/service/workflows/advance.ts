// One step of a run: what follows from the states of its jobs and its inputs.
import {
  hasEnded,
  JobFailure,
  type JobRequest,
  LOCAL_USER,
  Refusal,
  urisIn,
  type WorkflowJob,
  type WorkflowRun,
  withPeriod,
} from "#contract";
import { notYetArrived } from "#inputs";
import type { Lake } from "#lake";
import { type Intake, resolveRequest, type Submissions, sourceAccessOf } from "#submissions";
import type { PlannedJob } from "./plan.ts";
import type { RunRecord } from "./store.ts";

export interface Driver {
  intake: Intake;
  submissions: Submissions;
  /** Called by the one process that ends the run. */
  onEnded?(run: WorkflowRun): void;
}

export const UNFINISHED: WorkflowJob["state"][] = ["pending", "waiting", "running"];

/** Submits the jobs whose turn it is, and gives the state of each. Repeating it submits nothing twice. */
export async function nextStates(run: RunRecord, driver: Driver, looksForInputs: boolean): Promise<WorkflowJob[]> {
  const jobs: WorkflowJob[] = [];
  for (const job of run.jobs) {
    const planned = run.plan.jobs.find(({ name }) => name === job.name) as PlannedJob;
    // In a backfill, a month opens with what the one before it closed with.
    const before = jobs.filter(({ name, period }) => period < job.period || planned.after.includes(name));
    const obstacle = before.find(({ state }) => state !== "succeeded" && !UNFINISHED.includes(state));
    const isDue = job.state === "pending" || (job.state === "waiting" && looksForInputs);

    if (job.state === "running") jobs.push(await following(job, driver.intake.lake));
    else if (!isDue) jobs.push(job);
    else if (obstacle)
      jobs.push({ ...job, state: "skipped", message: `${obstacle.name} of ${obstacle.period} did not succeed.` });
    else if (before.some(({ state }) => state !== "succeeded")) jobs.push(job);
    else jobs.push({ ...job, ...(await start(run, planned, job.period, driver)) });
  }
  return jobs;
}

/** No header can hold a line break, so no caller can take this idempotency key. */
export function keyOf(run: RunRecord, { name, period }: Pick<WorkflowJob, "name" | "period">): string {
  return ["workflow", run.id, run.tries, period, name].join("\n");
}

export async function following(job: WorkflowJob, lake: Lake): Promise<WorkflowJob> {
  const { status } = await lake.jobs.get(String(job.jobId));
  return hasEnded(status)
    ? { ...job, state: status.state as WorkflowJob["state"], message: status.error?.message ?? null }
    : job;
}

async function start(
  run: RunRecord,
  planned: PlannedJob,
  period: string,
  driver: Driver,
): Promise<Partial<WorkflowJob>> {
  const { name, after: _after, waitFor, ...template } = planned;
  const request = { ...template, book: run.book, period };
  const key = keyOf(run, { name, period });
  const isSubmitted = (await driver.intake.lake.idempotencyKeys.find(run.book, key)) !== undefined;
  try {
    const missing = isSubmitted || !run.deadline ? undefined : await missingInput(run, request, waitFor, driver.intake);
    if (missing && Date.now() < Date.parse(String(run.deadline))) return { state: "waiting", message: missing };
    if (missing) return { state: "failed", message: `Its inputs had not arrived by ${run.deadline}. ${missing}` };
    const { id } = await driver.submissions.submit(request, { ...LOCAL_USER, name: run.submittedBy }, key);
    return { state: "running", jobId: id, message: null };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const isTransient = error.code === "unavailable" || error.code === "too_many";
    return { state: isTransient ? "pending" : "failed", message: error.message };
  }
}

async function missingInput(
  { plan }: RunRecord,
  request: JobRequest,
  waitFor: string[],
  intake: Intake,
): Promise<string | undefined> {
  const { book, period } = request;
  const access = sourceAccessOf(intake, book);
  try {
    const { inputs } = await resolveRequest(request, intake, new Date());
    for (const uri of [...withPeriod(waitFor, period), ...urisIn(inputs)]) {
      const why = await notYetArrived(uri, period, plan.settleSeconds * 1000, access);
      if (why) return why;
    }
    return undefined;
  } catch (error) {
    if (error instanceof JobFailure || (error instanceof Refusal && error.code !== "forbidden")) return error.message;
    throw error;
  }
}
