export * from "./desk.ts";
export * from "./seals.ts";
export * from "./steps.ts";
