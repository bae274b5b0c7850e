export { handshake } from "./handshake.ts";
export { toJsonRow } from "./json.ts";
export { Cancellation, type Delivery, type Pipeline, runJob } from "./run.ts";
