import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import type { Registry } from "prom-client";
import { z } from "zod";
import { messageOf, Refusal } from "#contract";
import { problems } from "../problems.ts";

export interface Health {
  /** Each throws while its part is out of reach. */
  probes: Record<string, () => Promise<void>>;
  metrics: Registry;
}

const tags = ["health"];
const response = { 200: z.object({ status: z.literal("ok") }), ...problems };
const OK = { status: "ok" } as const;

export const healthRoutes: FastifyPluginAsyncZod<Health> = async (app, { probes, metrics }) => {
  app.get("/healthz", { logLevel: "silent", schema: { tags, summary: "The process is up", response } }, () => OK);

  app.get(
    "/readyz",
    { logLevel: "silent", schema: { tags, summary: "Redis and the engine answer", response } },
    async () => {
      const answers = Object.entries(probes).map(([name, probe]) =>
        probe().then(
          () => [],
          (error: unknown) => [`${name}: ${messageOf(error)}`],
        ),
      );
      const failures = (await Promise.all(answers)).flat();
      if (failures.length > 0) throw new Refusal("unavailable", failures.join("\n"));
      return OK;
    },
  );

  app.get("/metrics", { logLevel: "silent", schema: { tags, summary: "Prometheus metrics" } }, async (_, reply) =>
    reply.type(metrics.contentType).send(await metrics.metrics()),
  );
};
