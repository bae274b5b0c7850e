// Writes the types of the API's OpenAPI document.
// It runs the API from its TypeScript, since nothing can be compiled until these types exist.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import openapiTypes, { astToString, COMMENT_HEADER } from "openapi-typescript";
import { pino } from "pino";
import ts from "typescript";
import { runnerImport } from "vite";

const TARGET = join(import.meta.dirname, "gen/openapi.d.ts");

const { module: api } = await runnerImport(join(import.meta.dirname, "../index.ts"), {
  environments: { inline: { resolve: { conditions: ["source", "node"] } } },
});
// No request is served, so the routes need nothing behind them.
const app = await api.buildApi({
  services: { definitions: [] },
  health: {},
  limits: {},
  apiKeys: [],
  log: pino({ level: "silent" }),
});
await app.ready();

const types = await openapiTypes(JSON.stringify(app.swagger()), {
  // Otherwise a request would have to give every field that has a default.
  defaultNonNullable: false,
  transform: ({ format }) => (format === "binary" ? ts.factory.createTypeReferenceNode("FileBody") : undefined),
  inject: "export type FileBody = Blob | AsyncIterable<Uint8Array>;",
});
const text = COMMENT_HEADER + astToString(types);

// A newer file would make the build look stale.
if (!existsSync(TARGET) || readFileSync(TARGET, "utf8") !== text) {
  mkdirSync(dirname(TARGET), { recursive: true });
  writeFileSync(TARGET, text);
}
