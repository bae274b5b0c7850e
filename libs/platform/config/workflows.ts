import { z } from "zod";
import { bookName, closedObject, DEFAULT_BOOK, jobRequest } from "#contract";

const plainName = z.string().regex(/^[a-z0-9_-]{1,64}$/, "use up to 64 of a-z, 0-9, - and _");
const { period, book: _book, ...request } = jobRequest.shape;

const job = closedObject("setting of a workflow's job", {
  ...request,
  after: z.array(z.string()).default([]),
  waitFor: z.array(z.string().min(1)).default([]),
});

const workflow = closedObject("workflow setting", {
  book: bookName.default(DEFAULT_BOOK),
  period: period.default("previous"),
  schedule: z.string().optional(),
  waitMinutes: z.number().min(0).max(100_000).default(0),
  settleSeconds: z.number().min(0).default(60),
  jobs: z.record(plainName, job).refine((jobs) => Object.keys(jobs).length > 0, "name at least one"),
});
export type WorkflowSettings = z.output<typeof workflow>;

export const workflowsSchema = z.record(plainName, workflow).default({});
