export * from "./find.ts";
export * from "./services.ts";
export type { EngineSession } from "./sessions.ts";
export * from "./steps.ts";
