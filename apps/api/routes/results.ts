import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { closedObject, downloadFormat, jobTypeDescription, MEDIA_TYPES, refuse } from "#contract";
import { describeJob, type JobDefinition } from "#definition";
import type { Results } from "#results";
import { problems } from "../problems.ts";
import { jsonOrFile, paging, rowsPage, sendFile } from "../schemas.ts";

const tableQuery = closedObject("query parameter", {
  format: z
    .enum(["json", ...downloadFormat.options])
    .default("json")
    .describe("Any but `json` streams the whole table"),
  raw: z
    .stringbool({ truthy: ["", "true", "1"], falsy: ["false", "0"] })
    .default(false)
    .describe("In CSV, put no ' before text that a spreadsheet would run as a formula"),
  ...paging,
  search: z.string().max(200).optional().describe("For a page: only the rows with this text in a cell, in any case"),
  sort: z.string().optional().describe("For a page: a column to sort by first, after a minus for the largest first"),
});

const tableContent = jsonOrFile("A page of rows, or the whole table", rowsPage, ...Object.values(MEDIA_TYPES));

interface ResultOptions {
  results: Results;
  definitions: readonly JobDefinition[];
  timeZone: string;
}

export const resultRoutes: FastifyPluginAsyncZod<ResultOptions> = async (app, { results, definitions, timeZone }) => {
  app.get(
    "/jobs/:id/tables/:name",
    {
      schema: {
        tags: ["results"],
        summary: "A job's result table, sorted by its key",
        params: z.object({ id: z.string(), name: z.string() }),
        querystring: tableQuery,
        response: { 200: tableContent, ...problems },
      },
    },
    async ({ params: { id, name }, query, caller }, reply) => {
      const { format, raw } = query;
      if (format === "json") return results.for(caller).page(id, name, query);
      if (query.search || query.sort)
        refuse("A download has the whole table, in its own order. Leave search and sort out.");
      const file = await results.for(caller).download(id, name, { format, raw });
      return sendFile(reply, file, MEDIA_TYPES[format], `${name}.${format}`);
    },
  );

  app.get(
    "/job-types",
    {
      schema: {
        tags: ["jobs"],
        summary: "The inputs, params and tables of each job type",
        response: {
          200: z.object({
            items: z.array(jobTypeDescription),
            timeZone: z.string().describe("In which `previous` and `current` are resolved"),
          }),
          ...problems,
        },
      },
    },
    () => ({ items: definitions.map(describeJob), timeZone }),
  );
};
