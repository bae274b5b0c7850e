import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { approve, auditLog, propose, reject, reopen, verify } from "#closing";
import {
  approvalRequest,
  auditEntry,
  bookName,
  closedObject,
  monthName,
  periodStatus,
  proposalRequest,
  rejectionRequest,
  reopeningRequest,
  verification,
} from "#contract";
import type { Services } from "#periods";
import type { Results } from "#results";
import { findJobType } from "#submissions";
import { problems } from "../problems.ts";
import { orNoBody, PERIOD, pageOf, paging, periodParams as params } from "../schemas.ts";

const tags = ["closing"];
const response = { 200: periodStatus, ...problems };
const bookParams = z.object({ book: bookName });

export const periodRoutes: FastifyPluginAsyncZod<{ services: Services; results: Results }> = async (
  app,
  { services, results },
) => {
  app.get(
    "/books",
    {
      schema: {
        tags,
        summary: "The books that have published",
        response: { 200: z.object({ items: z.array(z.object({ name: z.string() })) }), ...problems },
      },
    },
    async ({ caller }) => ({ items: (await results.for(caller).books()).map((name) => ({ name })) }),
  );

  app.get(
    "/books/:book/periods",
    {
      schema: {
        tags,
        summary: "A book's periods, the latest first",
        params: bookParams,
        response: { 200: z.object({ items: z.array(periodStatus) }), ...problems },
      },
    },
    async ({ params, caller }) => ({ items: await results.for(caller).periods(params.book, services.definitions) }),
  );

  app.get(
    PERIOD,
    { schema: { tags, summary: "A period's state, its published job, and those before it", params, response } },
    ({ params: { book, type, period }, caller }) =>
      results.for(caller).period(book, findJobType(services.definitions, type).type, period, services.definitions),
  );

  app.post(
    `${PERIOD}/propose`,
    {
      schema: {
        tags,
        summary: "Propose a period, or a correction of a closed one",
        params,
        body: orNoBody(proposalRequest),
        response,
      },
    },
    ({ params, body, caller }) => propose(services, params, body, caller),
  );

  app.post(
    `${PERIOD}/approve`,
    {
      config: { needs: "approve" },
      schema: { tags, summary: "Approve what another key proposed", params, body: orNoBody(approvalRequest), response },
    },
    ({ params, body, caller }) => approve(services, params, body, caller),
  );

  app.post(
    `${PERIOD}/reject`,
    {
      config: { needs: "approve" },
      schema: { tags, summary: "Reject a proposal", params, body: orNoBody(rejectionRequest), response },
    },
    ({ params, body, caller }) => reject(services, params, body, caller),
  );

  app.post(
    `${PERIOD}/reopen`,
    {
      config: { needs: "reopen" },
      schema: {
        tags,
        summary: "Reopen a closed period that has no payment file",
        params,
        body: orNoBody(reopeningRequest),
        response,
      },
    },
    ({ params, body, caller }) => reopen(services, params, body, caller),
  );

  app.get(
    "/books/:book/audit",
    {
      schema: {
        tags,
        summary: "A book's audit log, newest first",
        params: bookParams,
        querystring: closedObject("query parameter", {
          type: z.string().optional(),
          period: monthName.optional(),
          ...paging,
        }),
        response: { 200: pageOf(auditEntry), ...problems },
      },
    },
    ({ params, query, caller }) => auditLog(services.lake, params.book, query, caller),
  );

  app.get(
    "/books/:book/audit/verify",
    {
      schema: {
        tags,
        summary: "Check the audit log, and that what was closed is unchanged",
        params: bookParams,
        querystring: closedObject("query parameter", {
          head: z.string().optional().describe("That of an earlier verification"),
        }),
        response: { 200: verification, ...problems },
      },
    },
    ({ params, query, caller }) => verify(services, params.book, query.head, caller),
  );
};
