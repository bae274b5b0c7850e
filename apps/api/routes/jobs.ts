import { Readable } from "node:stream";
import type { FastifyReply } from "fastify";
import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { type JobStatus, jobFilter, jobRequest, jobStatus } from "#contract";
import type { Lake } from "#lake";
import type { JobQueue } from "#queue";
import { type Results, watchJob } from "#results";
import type { Submissions } from "#submissions";
import { idempotencyHeaders as headers } from "../idempotency.ts";
import { problems } from "../problems.ts";
import { pageOf, streamOf } from "../schemas.ts";

const tags = ["jobs"];
const params = z.object({ id: z.string() });
const accepted = { 202: jobStatus, ...problems };
const statuses = { 200: streamOf("Each event's data", "text/event-stream", jobStatus), ...problems };

interface Options {
  submissions: Submissions;
  results: Results;
  lake: Lake;
  queue: JobQueue;
}

export const jobRoutes: FastifyPluginAsyncZod<Options> = async (app, { submissions, results, lake, queue }) => {
  app.post(
    "/jobs",
    { schema: { tags, summary: "Submit a job", headers, body: jobRequest, response: accepted } },
    async (request, reply) =>
      accept(reply, await submissions.submit(request.body, request.caller, request.headers["idempotency-key"])),
  );

  const page = pageOf(jobStatus);
  app.get(
    "/jobs",
    {
      schema: {
        tags,
        summary: "List jobs, newest first",
        querystring: jobFilter,
        response: { 200: page, ...problems },
      },
    },
    (request) => results.for(request.caller).list(request.query),
  );

  app.get(
    "/jobs/:id",
    { schema: { tags, summary: "A job's status", params, response: { 200: jobStatus, ...problems } } },
    (request) => results.for(request.caller).status(request.params.id),
  );

  app.post(
    "/jobs/:id/retry",
    { schema: { tags, summary: "Submit an ended job's request as a new job", params, response: accepted } },
    async (request, reply) => accept(reply, await submissions.retry(request.params.id, request.caller)),
  );

  app.post(
    "/jobs/:id/cancel",
    {
      schema: {
        tags,
        summary: "Stop a job that has not begun to publish",
        params,
        response: { 200: jobStatus, ...problems },
      },
    },
    (request) => submissions.cancel(request.params.id, request.caller),
  );

  app.post(
    "/jobs/:id/load",
    { schema: { tags, summary: "Load a published job's period into the databases again", params, response: accepted } },
    async (request, reply) => accept(reply, await submissions.load(request.params.id, request.caller)),
  );

  // An event stream would hold a shutdown up. Its client asks another replica.
  const streams = new Set<AbortController>();
  app.addHook("preClose", async () => {
    for (const stream of streams) stream.abort();
  });

  app.get(
    "/jobs/:id/events",
    { schema: { tags, summary: "Server-sent events, each a status, until the job ends", params, response: statuses } },
    async (request, reply) => {
      const { id } = await results.for(request.caller).status(request.params.id);
      const left = new AbortController();
      streams.add(left);
      reply.raw.once("close", () => streams.delete(left) && left.abort());
      const events = Readable.from(asEvents(watchJob(id, lake, queue, left.signal)), { objectMode: false });
      return reply.type("text/event-stream").headers({ "cache-control": "no-store", connection: "close" }).send(events);
    },
  );
};

function accept(reply: FastifyReply, status: JobStatus): JobStatus {
  reply.code(202).header("location", `/v1/jobs/${status.id}`);
  return status;
}

async function* asEvents(statuses: AsyncIterable<JobStatus>): AsyncGenerator<string> {
  for await (const status of statuses) yield `data: ${JSON.stringify(status)}\n\n`;
}
