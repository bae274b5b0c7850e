export * from "./decimal.ts";
export * from "./engine.ts";
export * from "./json.ts";
export * from "./parquet.ts";
export * from "./paths.ts";
