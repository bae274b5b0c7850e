export { auditLog, verify } from "./audit.ts";
export { approve, reject, reopen } from "./decide.ts";
export { propose } from "./propose.ts";
export { approveRun, listRuns, proposeRun, rejectRun } from "./runs.ts";
