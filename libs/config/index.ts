export { type Document, isDocument, readDocument } from "./document.ts";
export { type ConfigFlags, loadConfig } from "./load.ts";
export type { Config } from "./schema.ts";
