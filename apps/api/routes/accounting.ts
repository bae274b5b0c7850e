import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { closedObject, journalRequest, MEDIA_TYPES, yearBreakdown } from "#contract";
import { journalFile, yearTotals } from "#payables";
import type { Services } from "#periods";
import { jsonOrCsv, paging, sendFile, typeParams } from "../schemas.ts";
import { listedAs, sendListed } from "./listed.ts";

const tags = ["payments"];

export const accountingRoutes: FastifyPluginAsyncZod<{ services: Services }> = async (app, { services }) => {
  app.get(
    "/books/:book/journal/:type",
    {
      schema: {
        tags,
        summary: "A month's or a year's double entries, as a file",
        params: typeParams,
        querystring: journalRequest,
      },
    },
    async ({ params, query, caller }, reply) => {
      const { period, format } = query;
      const mediaType = format === "hledger" ? "text/plain" : MEDIA_TYPES[format];
      return sendFile(
        reply,
        await journalFile(services, params, query, caller),
        mediaType,
        `journal-${period}.${format}`,
      );
    },
  );

  app.get(
    "/books/:book/years/:type/:year",
    {
      schema: {
        tags,
        summary: "Each payee's sums over a year's closed periods and their corrections",
        params: typeParams.extend({ year: z.string().regex(/^\d{4}$/, "write a year, as in 2026") }),
        querystring: closedObject("query parameter", { by: yearBreakdown, ...paging, ...jsonOrCsv }),
        response: listedAs(),
      },
    },
    async ({ params, query, caller }, reply) =>
      sendListed(services, reply, await yearTotals(services, { ...params, by: query.by }, caller), params.year, query),
  );
};
