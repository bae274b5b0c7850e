export { connectHastily, type QueuePlace } from "./connection.ts";
export { JobConsumer, type QueuedJob } from "./consumer.ts";
export { JobQueue, PATIENT_ANSWER_MS } from "./producer.ts";
