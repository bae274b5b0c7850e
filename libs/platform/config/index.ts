export { type ApiKey, apiKeySchema, hashOfSecret, newSecret } from "./api-keys.ts";
export { type Document, isDocument, readDocument } from "./document.ts";
export { type ConfigFlags, loadConfig } from "./load.ts";
export type { DatabaseConnection, SharePointConnection } from "./outside.ts";
export { type BookSettings, type Config, settingsOfBook } from "./schema.ts";
export type { WorkflowSettings } from "./workflows.ts";
