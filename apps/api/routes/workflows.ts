import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { workflowDescription, workflowRequest, workflowRun, workflowRunFilter } from "#contract";
import type { Workflows } from "#workflows";
import { idempotencyHeaders } from "../idempotency.ts";
import { problems } from "../problems.ts";
import { pageOf } from "../schemas.ts";

const tags = ["workflows"];
const params = z.object({ id: z.string() });
const [found, accepted] = [
  { 200: workflowRun, ...problems },
  { 202: workflowRun, ...problems },
];

export const workflowRoutes: FastifyPluginAsyncZod<{ workflows: Workflows }> = async (app, { workflows }) => {
  const all = z.object({ items: z.array(workflowDescription) });
  app.get(
    "/workflows",
    { schema: { tags, summary: "The configured workflows", response: { 200: all, ...problems } } },
    ({ caller }) => ({ items: workflows.describe(caller) }),
  );

  app.post(
    "/workflows/:name/runs",
    {
      schema: {
        tags,
        summary: "Run a workflow, for a month or a range of them",
        params: z.object({ name: z.string() }),
        headers: idempotencyHeaders,
        body: workflowRequest.nullish(),
        response: accepted,
      },
    },
    async ({ params, body, caller, headers }, reply) => {
      const run = await workflows.start(params.name, body ?? {}, caller, headers["idempotency-key"]);
      return reply.code(202).header("location", `/v1/workflow-runs/${run.id}`).send(run);
    },
  );

  const page = pageOf(workflowRun);
  app.get(
    "/workflow-runs",
    {
      schema: {
        tags,
        summary: "List runs, newest first",
        querystring: workflowRunFilter,
        response: { 200: page, ...problems },
      },
    },
    ({ query, caller }) => workflows.runs.list(query, caller),
  );

  app.get(
    "/workflow-runs/:id",
    { schema: { tags, summary: "A run and its jobs", params, response: found } },
    ({ params, caller }) => workflows.runs.get(params.id, caller),
  );

  app.post(
    "/workflow-runs/:id/retry",
    { schema: { tags, summary: "Resume a run where it failed", params, response: accepted } },
    async ({ params, caller }, reply) => reply.code(202).send(await workflows.retry(params.id, caller)),
  );

  app.post(
    "/workflow-runs/:id/cancel",
    { schema: { tags, summary: "Stop a run and its jobs", params, response: found } },
    ({ params, caller }) => workflows.runs.cancel(params.id, caller),
  );
};
