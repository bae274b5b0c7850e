export { BackgroundTask } from "./background-task.ts";
export { startWorker, type WorkerOptions } from "./jobs.ts";
export { drivingWorkflows, followingUp, repairingDelta, type TaskOptions } from "./tasks.ts";
