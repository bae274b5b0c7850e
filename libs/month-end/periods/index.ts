export * from "./seals.ts";
export * from "./services.ts";
export * from "./steps.ts";
