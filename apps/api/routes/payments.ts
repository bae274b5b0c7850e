import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { closedObject, issueRequest, paymentFiles } from "#contract";
import * as payables from "#payables";
import type { Services } from "#periods";
import { problems } from "../problems.ts";
import {
  inLanguage,
  jsonOrCsv,
  jsonOrFile,
  orNoBody,
  PAYMENTS,
  PERIOD,
  pageOf,
  paging,
  periodParams as params,
  sendFile,
  typeParams,
} from "../schemas.ts";
import { listedAs, sendListed } from "./listed.ts";

const tags = ["payments"];
const correction = z.coerce.number().int().min(0).default(0).describe("Its number, or 0 for the period itself");
const statement = z.object({ payer: z.string(), payee: z.string(), file: z.string(), html: z.string() });
const FROZEN = {
  payments: "What a proposal or an approval pays",
  accounts: "Its frozen accounts, the changed ones first",
  adjustments: "Its adjustments",
};

/** What is approved has the same rows, files and statements, whether it is a period or a payment run. */
const PAYOUTS = [
  { path: PERIOD, params, which: { correction } },
  { path: `${PAYMENTS}/runs/:run`, params: typeParams.extend({ run: z.coerce.number().int().min(1) }), which: {} },
];

export const paymentRoutes: FastifyPluginAsyncZod<{ services: Services }> = async (app, { services }) => {
  app.post(
    `${PERIOD}/payment-files`,
    {
      config: { needs: "pay" },
      schema: {
        tags,
        summary: "Issue an approval's payment files. Asking again gives the same",
        params,
        body: orNoBody(issueRequest),
        response: { 200: paymentFiles, ...problems },
      },
    },
    ({ params, body, caller }) => payables.issueFiles(services, params, body, caller),
  );

  for (const { path, params, which } of PAYOUTS) {
    for (const table of ["payments", "accounts", "adjustments"] as const) {
      const querystring = closedObject("query parameter", {
        ...(which as { correction: typeof correction }),
        proposal: z.coerce.number().int().optional().describe("Refuse the rows of any other"),
        ...paging,
        ...jsonOrCsv,
      });
      app.get(
        `${path}/${table}`,
        { schema: { tags, summary: FROZEN[table], params, querystring, response: listedAs() } },
        async ({ params, query, caller }, reply) =>
          sendListed(services, reply, await payables.frozenRows(services, params, table, query, caller), table, query),
      );
    }

    app.get(
      `${path}/payment-files/:file`,
      { schema: { tags, summary: "A payment file that was issued", params: params.extend({ file: z.string() }) } },
      async ({ params, caller }, reply) =>
        sendFile(reply, await payables.readFile(services, params, params.file, caller), "application/xml", params.file),
    );

    app.get(
      `${path}/statements`,
      {
        schema: {
          tags,
          summary: "The payees' statements",
          params,
          querystring: closedObject("query parameter", {
            ...(which as { correction: typeof correction }),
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
  }
};
