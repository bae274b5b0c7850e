import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { compare, differencesAsCsv, explain, inspect, reportOf } from "#analysis";
import {
  closedObject,
  comparison,
  explanation,
  inputSource,
  inspection,
  inspectionRequest,
  MEDIA_TYPES,
  report,
} from "#contract";
import type { Services } from "#periods";
import { problems } from "../problems.ts";
import { reportPage } from "../report-page.tsx";
import { inLanguage, jsonOrCsv, jsonOrFile, paging, repeatable, sendFile } from "../schemas.ts";

const tags = ["results"];
const tableParams = z.object({ id: z.string(), name: z.string() });
const compared = { 200: jsonOrFile("The differences", comparison, MEDIA_TYPES.csv), ...problems };

export const figureRoutes: FastifyPluginAsyncZod<{ services: Services }> = async (app, { services }) => {
  app.post(
    "/inspections",
    {
      schema: {
        tags: ["jobs"],
        summary: "How a source would be read as an input",
        body: inspectionRequest,
        response: { 200: inspection, ...problems },
      },
    },
    ({ body, caller }) => inspect(services, body, caller),
  );

  app.get(
    "/jobs/:id/report",
    {
      schema: {
        tags,
        summary: "A job's report",
        params: z.object({ id: z.string() }),
        querystring: closedObject("query parameter", {
          filter: repeatable.describe("NAME=VALUE, for any of the report's `filters`"),
          format: z.enum(["json", "html"]).default("json").describe("`html` is one file, to send or print"),
          ...inLanguage,
        }),
        response: { 200: jsonOrFile("The report", report, "text/html"), ...problems },
      },
    },
    async ({ params, query, caller }, reply) => {
      const found = await reportOf(services, { jobId: params.id, filters: query.filter, language: query.lang }, caller);
      return query.format === "json" ? found : sendFile(reply, [await reportPage(found, query.lang)], "text/html");
    },
  );

  app.get(
    "/jobs/:id/tables/:name/explain",
    {
      schema: {
        tags,
        summary: "How a row came about",
        params: tableParams,
        querystring: closedObject("query parameter", {
          key: repeatable.describe("COLUMN=VALUE, once for each column"),
          ...inLanguage,
        }),
        response: { 200: explanation, ...problems },
      },
    },
    ({ params, query, caller }) =>
      explain(services, { jobId: params.id, table: params.name, key: query.key, language: query.lang }, caller),
  );

  app.get(
    "/jobs/:id/compare/:other",
    {
      schema: {
        tags,
        summary: "The rows that another job added, removed and changed, and what it was given differently",
        params: z.object({ id: z.string(), other: z.string() }),
        querystring: closedObject("query parameter", {
          table: z.string().optional().describe("All unless given"),
          ...paging,
          ...jsonOrCsv,
        }),
        response: compared,
      },
    },
    async ({ params, query, caller }, reply) => {
      const jobs = { jobId: params.id, otherId: params.other, table: query.table };
      if (query.format === "json") return compare(services, jobs, query, caller);
      return sendFile(reply, await differencesAsCsv(services, jobs, caller), MEDIA_TYPES.csv, "differences.csv");
    },
  );

  app.post(
    "/jobs/:id/tables/:name/compare",
    {
      schema: {
        tags,
        summary: "The same for one table and another system's file",
        params: tableParams,
        querystring: closedObject("query parameter", { ...paging, ...jsonOrCsv }),
        body: closedObject("field", { with: inputSource.describe("As a job's input is given") }),
        response: compared,
      },
    },
    async ({ params, query, body, caller }, reply) => {
      const withFile = { jobId: params.id, table: params.name, source: body.with };
      if (query.format === "json") return compare(services, withFile, query, caller);
      return sendFile(reply, await differencesAsCsv(services, withFile, caller), MEDIA_TYPES.csv, "differences.csv");
    },
  );
};
