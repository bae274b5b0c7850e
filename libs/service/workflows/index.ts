export { describeWorkflows } from "./describe.ts";
export { planWorkflows } from "./plan.ts";
export { WorkflowRuns } from "./runs.ts";
export { Schedules } from "./schedules.ts";
export { Workflows } from "./workflows.ts";
