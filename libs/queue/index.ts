export type { QueuePlace } from "./connection.ts";
export { JobConsumer } from "./consumer.ts";
export { JobQueue } from "./producer.ts";
