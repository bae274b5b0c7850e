import { createRequire } from "node:module";

export * from "./accounting.ts";
export * from "./caller.ts";
export * from "./closing.ts";
export * from "./comparison.ts";
export * from "./currency.ts";
export * from "./download.ts";
export * from "./errors.ts";
export * from "./explanation.ts";
export * from "./inspection.ts";
export * from "./job-error.ts";
export * from "./job-type.ts";
export * from "./json-row.ts";
export * from "./language.ts";
export * from "./names.ts";
export * from "./payments.ts";
export * from "./period.ts";
export * from "./report.ts";
export * from "./request.ts";
export * from "./status.ts";
export type { UserCheck } from "./user-check.ts";
export * from "./validation.ts";
export * from "./workflow.ts";

export const VERSION: string = createRequire(import.meta.url)("#package").version;
