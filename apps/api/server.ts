import helmet from "@fastify/helmet";
import Fastify, { type FastifyBaseLogger, type FastifyInstance, type FastifyRequest } from "fastify";
import { serializerCompiler } from "fastify-type-provider-zod";
import type { z } from "zod";
import { parseOrRefuse, Refusal } from "#contract";
import { replyWithProblem } from "./problems.ts";

const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;

/** What the API and a worker's health endpoints have in common: guards, validation and errors. */
export async function createServer(log: FastifyBaseLogger, bodyLimit?: number): Promise<FastifyInstance> {
  const app = Fastify({
    loggerInstance: log,
    bodyLimit,
    // Event streams would otherwise hold a shutdown up.
    forceCloseConnections: true,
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
  app.addHook("onRequest", async (request) => refuseForeigners(request));
  // The service speaks plain HTTP, so a browser must not be told to upgrade.
  await app.register(helmet, { hsts: false, contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } });
  return app;
}

/** There are no keys, so a web page that the user visits must not be able to call the service. */
function refuseForeigners({ headers: { host = "", origin } }: FastifyRequest): void {
  if (!LOOPBACK_HOST.test(host)) throw new Refusal("forbidden", "Call the service as localhost or 127.0.0.1.");
  if (origin !== undefined && origin !== `http://${host}`) {
    throw new Refusal("forbidden", "Pages from other origins cannot call the service.");
  }
}
