export { findJobType, type Intake, resolveInput } from "./resolve.ts";
export { type PageRequest, Results } from "./results.ts";
export { draftJob, Submissions } from "./submissions.ts";
