export { Graph } from "./graph.ts";
export { handshake } from "./handshake.ts";
export { Cancellation, type Delivery, type Pipeline, runJob } from "./run.ts";
export { planUserCheck } from "./user-checks.ts";
