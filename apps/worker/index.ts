export { Chore } from "./chore.ts";
export { type ChoreOptions, drivingWorkflows, followingUp, repairingDelta } from "./chores.ts";
export { startWorker, type WorkerOptions } from "./jobs.ts";
