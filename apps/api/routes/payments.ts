import type { FastifyReply } from "fastify";
import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { bookName, closedObject, issueRequest, MEDIA_TYPES, paymentFiles } from "#contract";
import * as payables from "#payables";
import type { Services } from "#periods";
import type { PageRequest } from "#results";
import { problems } from "../problems.ts";
import {
  inLanguage,
  jsonOrCsv,
  jsonOrFile,
  orNoBody,
  PERIOD,
  pageOf,
  paging,
  periodParams as params,
  rowsPage,
  sendFile,
} from "../schemas.ts";

const tags = ["payments"];
const correction = z.coerce.number().int().min(0).default(0).describe("Its number, or 0 for the period itself");
const rows = { 200: jsonOrFile("A page of rows, or all of them", rowsPage, MEDIA_TYPES.csv), ...problems };
const statement = z.object({ payer: z.string(), payee: z.string(), file: z.string(), html: z.string() });
const SUMMARIES = {
  payments: "What a proposal or an approval pays",
  accounts: "Its frozen accounts, the changed ones first",
};

export const paymentRoutes: FastifyPluginAsyncZod<{ services: Services }> = async (app, { services }) => {
  async function list(
    reply: FastifyReply,
    listed: payables.Listed,
    name: string,
    query: PageRequest & { format: string },
  ): Promise<unknown> {
    if (query.format === "json") return payables.pageOf(services, listed, query);
    return sendFile(reply, await payables.csvOf(services, listed), MEDIA_TYPES.csv, `${name}.csv`);
  }

  for (const table of ["payments", "accounts"] as const) {
    const querystring = closedObject("query parameter", {
      correction,
      proposal: z.coerce.number().int().optional().describe("Refuse the rows of any other"),
      ...paging,
      ...jsonOrCsv,
    });
    app.get(
      `${PERIOD}/${table}`,
      { schema: { tags, summary: SUMMARIES[table], params, querystring, response: rows } },
      async ({ params, query, caller }, reply) =>
        list(reply, await payables.frozenRows(services, params, table, query, caller), table, query),
    );
  }

  app.post(
    `${PERIOD}/payment-files`,
    {
      config: { needs: "pay" },
      schema: {
        tags,
        summary: "Issue an approval's payment files, one for each payer. Asking again gives the same",
        params,
        body: orNoBody(issueRequest),
        response: { 200: paymentFiles, ...problems },
      },
    },
    async ({ params, body, caller }) => ({ items: await payables.issueFiles(services, params, body, caller) }),
  );

  app.get(
    `${PERIOD}/payment-files/:file`,
    { schema: { tags, summary: "A payment file that was issued", params: params.extend({ file: z.string() }) } },
    async ({ params, caller }, reply) =>
      sendFile(reply, await payables.readFile(services, params, params.file, caller), "application/xml", params.file),
  );

  app.get(
    `${PERIOD}/statements`,
    {
      schema: {
        tags,
        summary: "The payees' statements",
        params,
        querystring: closedObject("query parameter", {
          correction,
          payer: z.string().optional(),
          payee: z.string().optional().describe("As its payment names it, such as F/000123"),
          format: z
            .enum(["html", "json"])
            .default("html")
            .describe("One document to print, or a page of documents to send"),
          ...inLanguage,
          ...paging,
        }),
        response: { 200: jsonOrFile("The statements", pageOf(statement), "text/html"), ...problems },
      },
    },
    async ({ params, query, caller }, reply) => {
      const request = { ...query, language: query.lang };
      if (query.format === "json") return payables.statementsToSend(services, params, request, caller);
      return sendFile(reply, await payables.statementsToPrint(services, params, request, caller), "text/html");
    },
  );

  app.get(
    "/books/:book/years/:type/:year",
    {
      schema: {
        tags,
        summary: "Each payee's sums over a year's closed periods and their corrections",
        params: z.object({
          book: bookName,
          type: z.string(),
          year: z.string().regex(/^\d{4}$/, "write a year, as in 2026"),
        }),
        querystring: closedObject("query parameter", { ...paging, ...jsonOrCsv }),
        response: rows,
      },
    },
    async ({ params, query, caller }, reply) =>
      list(reply, await payables.yearTotals(services, params, caller), params.year, query),
  );
};
