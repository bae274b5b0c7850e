export { closedObject, counted, type Period } from "#contract";
export * from "./describe.ts";
export * from "./fields.ts";
export * from "./job.ts";
export * from "./nodes.ts";
