export * from "./cents.ts";
export * from "./differences.ts";
export * from "./fraction.ts";
export * from "./mean.ts";
export * from "./percent.ts";
export * from "./share.ts";
export * from "./split.ts";
export * from "./working.ts";
