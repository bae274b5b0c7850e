import type { FastifyBaseLogger, FastifyInstance } from "fastify";
import type { Config } from "#config";
import type { JobDefinition } from "#definition";
import type { Lake } from "#lake";
import type { Results, Submissions } from "#service";
import { documentApi } from "./openapi.ts";
import { type Health, healthRoutes } from "./routes/health.ts";
import { jobRoutes } from "./routes/jobs.ts";
import { resultRoutes } from "./routes/results.ts";
import { uploadRoutes } from "./routes/uploads.ts";
import { createServer } from "./server.ts";

export { Metrics } from "./metrics.ts";

export interface ApiOptions {
  definitions: readonly JobDefinition[];
  lake: Lake;
  submissions: Submissions;
  results: Results;
  health: Health;
  limits: Config["limits"];
  log: FastifyBaseLogger;
}

export async function buildApi(options: ApiOptions): Promise<FastifyInstance> {
  const { definitions, lake, submissions, results, health, limits, log } = options;
  const app = await createServer(log, limits.requestBytes);
  const prefix = "/v1";
  await documentApi(app, definitions);
  await app.register(jobRoutes, { prefix, submissions, results });
  await app.register(resultRoutes, { prefix, results, definitions });
  await app.register(uploadRoutes, { prefix, lake, uploadBytes: limits.uploadBytes });
  await app.register(healthRoutes, health);
  app.get("/", { schema: { hide: true } }, (_, reply) => reply.redirect("/docs"));
  return app;
}

/** What a worker serves. */
export async function buildHealthServer(health: Health, log: FastifyBaseLogger): Promise<FastifyInstance> {
  const app = await createServer(log);
  await app.register(healthRoutes, health);
  return app;
}
