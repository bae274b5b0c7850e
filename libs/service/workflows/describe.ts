import { type Caller, sees, type WorkflowDescription } from "#contract";
import type { Workflow } from "./plan.ts";
import { ticksOf } from "./ticks.ts";

export function describeWorkflows(
  planned: readonly Workflow[],
  caller: Caller,
  timeZone: string,
): WorkflowDescription[] {
  return planned
    .filter(({ book }) => sees(caller, book))
    .map(({ name, book, period, schedule, jobs }) => ({
      name,
      book,
      period,
      schedule: schedule ?? null,
      nextRunAt: schedule ? ticksOf(schedule, new Date(), timeZone).next.toISOString() : null,
      jobs: jobs.map(({ name, type, after }) => ({ name, type, after })),
    }));
}
