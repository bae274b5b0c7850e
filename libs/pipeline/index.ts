export { handshake } from "./handshake.ts";
export { Cancellation, type Delivery, type Pipeline, runJob } from "./run.ts";
