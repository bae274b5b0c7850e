import { maxHeaderSize } from "node:http";
import helmet from "@fastify/helmet";
import Fastify, { type FastifyBaseLogger, type FastifyInstance } from "fastify";
import { serializerCompiler } from "fastify-type-provider-zod";
import type { z } from "zod";
import type { ApiKey } from "#config";
import { parseOrRefuse, Refusal } from "#contract";
import { guardRoutes } from "./access.ts";
import { replyWithProblem } from "./problems.ts";

/** How long a shutdown waits for the requests under way. */
const CLOSING_MS = 5_000;

/** What the API and a worker's health endpoints have in common: guards, validation and errors. */
export async function createServer(
  log: FastifyBaseLogger,
  keys: readonly ApiKey[],
  bodyLimit?: number,
): Promise<FastifyInstance> {
  const app = Fastify({
    loggerInstance: log,
    bodyLimit,
    // Names in paths are the users' own, such as a payer's in its payment file, so only Node's limit holds.
    routerOptions: { maxParamLength: maxHeaderSize },
    frameworkErrors: replyWithProblem,
  });
  app.setValidatorCompiler<z.ZodType>(({ schema }) => (data) => {
    try {
      return { value: parseOrRefuse(schema, data) };
    } catch (error) {
      return { error: error as Error };
    }
  });
  app.setSerializerCompiler(serializerCompiler);
  app.setErrorHandler(replyWithProblem);
  app.setNotFoundHandler(({ method, url }) => {
    throw new Refusal("not_found", `There is no route ${method} ${url.split("?")[0]}. /docs lists them.`);
  });
  app.addHook("preClose", async () => void setTimeout(() => app.server.closeAllConnections(), CLOSING_MS).unref());
  // The service speaks plain HTTP, so a browser must not be told to upgrade.
  await app.register(helmet, { hsts: false, contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } });
  guardRoutes(app, keys);
  return app;
}
