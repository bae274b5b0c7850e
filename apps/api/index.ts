import type { FastifyBaseLogger, FastifyInstance } from "fastify";
import type { Config } from "#config";
import type { Services } from "#periods";
import type { JobQueue, QueuePlace } from "#queue";
import type { Results } from "#results";
import type { Submissions } from "#submissions";
import type { Workflows } from "#workflows";
import { serveConsole } from "./console.ts";
import { documentApi } from "./openapi.ts";
import { limitRate } from "./rate-limit.ts";
import { accountingRoutes } from "./routes/accounting.ts";
import { callerRoutes } from "./routes/caller.ts";
import { figureRoutes } from "./routes/figures.ts";
import { type Health, healthRoutes } from "./routes/health.ts";
import { jobRoutes } from "./routes/jobs.ts";
import { owedRoutes } from "./routes/owed.ts";
import { paymentRoutes } from "./routes/payments.ts";
import { periodRoutes } from "./routes/periods.ts";
import { resultRoutes } from "./routes/results.ts";
import { runRoutes } from "./routes/runs.ts";
import { uploadRoutes } from "./routes/uploads.ts";
import { workflowRoutes } from "./routes/workflows.ts";
import { createServer } from "./server.ts";

const KEYS_REQUESTS_PER_MINUTE = 6_000;

export interface ApiOptions {
  submissions: Submissions;
  results: Results;
  services: Services;
  workflows: Workflows;
  health: Health;
  limits: Config["limits"];
  apiKeys: Config["apiKeys"];
  queue: JobQueue;
  place: QueuePlace;
  log: FastifyBaseLogger;
}

type MonthEndOptions = Pick<ApiOptions, "services" | "results">;

async function monthEndRoutes(app: FastifyInstance, { services, results }: MonthEndOptions): Promise<void> {
  await app.register(figureRoutes, { services });
  await app.register(periodRoutes, { services, results });
  await app.register(paymentRoutes, { services });
  await app.register(owedRoutes, { services });
  await app.register(runRoutes, { services });
  await app.register(accountingRoutes, { services });
}

export async function buildApi(options: ApiOptions): Promise<FastifyInstance> {
  const { queue, submissions, results, services, workflows, health, limits, apiKeys, place, log } = options;
  const { definitions, lake, timeZone } = services;
  const app = await createServer(log, apiKeys, limits.requestBytes);
  app.addHook("onResponse", async ({ method, routeOptions }, { statusCode, elapsedTime }) =>
    health.metrics.countRequest(method, routeOptions.url, statusCode, elapsedTime),
  );
  const perMinute = limits.requestsPerMinute ?? (apiKeys.length > 0 ? KEYS_REQUESTS_PER_MINUTE : undefined);
  await documentApi(app, definitions, apiKeys.length > 0);
  await app.register(
    async (v1) => {
      if (perMinute) await limitRate(v1, place, perMinute);
      await v1.register(jobRoutes, { submissions, results, lake, queue });
      await v1.register(resultRoutes, { results, definitions, timeZone });
      await v1.register(monthEndRoutes, { services, results });
      await v1.register(callerRoutes);
      await v1.register(workflowRoutes, { workflows });
      await v1.register(uploadRoutes, { lake, uploadBytes: limits.uploadBytes });
    },
    { prefix: "/v1" },
  );
  await app.register(healthRoutes, health);
  await app.register(serveConsole);
  return app;
}

/** The routes that need no queue, for a command that calls them within its own process. */
export async function buildMonthEndApi({
  services,
  results,
  apiKeys,
  log,
}: MonthEndOptions & Pick<ApiOptions, "apiKeys" | "log">): Promise<FastifyInstance> {
  const app = await createServer(log, apiKeys);
  await app.register(monthEndRoutes, { services, results, prefix: "/v1" });
  return app;
}

/** What a worker serves. */
export async function buildHealthServer({
  health,
  apiKeys,
  log,
}: Pick<ApiOptions, "health" | "apiKeys" | "log">): Promise<FastifyInstance> {
  const app = await createServer(log, apiKeys);
  await app.register(healthRoutes, health);
  return app;
}
