// What a book owes, and what became of each payment.
import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import { z } from "zod";
import {
  balance,
  closedObject,
  holdRequest,
  holds,
  importRequest,
  importResult,
  markRequest,
  monthName,
  payment,
  paymentChanges,
  paymentState,
  releaseRequest,
  voidRequest,
} from "#contract";
import * as payables from "#payables";
import type { Services } from "#periods";
import { problems } from "../problems.ts";
import { jsonOrCsv, PAYMENTS, pageOf, paging, typeParams as params } from "../schemas.ts";
import { listedAs, sendListed } from "./listed.ts";

const tags = ["payments"];
const config = { needs: "pay" } as const;
const listing = { payer: z.string().optional(), payee: z.string().optional(), ...paging, ...jsonOrCsv };
const changes = { 200: paymentChanges, ...problems };
const held = { 200: holds, ...problems };

export const owedRoutes: FastifyPluginAsyncZod<{ services: Services }> = async (app, { services }) => {
  app.get(
    `${PAYMENTS}/balances`,
    {
      schema: {
        tags,
        summary: "What each payer owes each payee",
        params,
        querystring: closedObject("query parameter", listing),
        response: listedAs(pageOf(balance)),
      },
    },
    async ({ params, query, caller }, reply) =>
      sendListed(services, reply, await payables.listBalances(services, params, query, caller), "balances", query),
  );

  app.get(
    PAYMENTS,
    {
      schema: {
        tags,
        summary: "The payments that were approved, each with its state",
        params,
        querystring: closedObject("query parameter", {
          period: monthName.optional(),
          run: z.coerce.number().int().min(1).optional(),
          state: paymentState.optional(),
          ...listing,
        }),
        response: listedAs(pageOf(payment)),
      },
    },
    async ({ params, query, caller }, reply) =>
      sendListed(services, reply, await payables.listPayments(services, params, query, caller), "payments", query),
  );

  app.post(
    "/books/:book/bank-replies",
    {
      config,
      schema: {
        tags,
        summary: "Apply a bank's status reports and statements to the book's payments. Doing it again changes nothing",
        params: params.pick({ book: true }),
        body: importRequest,
        response: { 200: importResult, ...problems },
      },
    },
    ({ params, body, caller }) => payables.importReplies(services, params.book, body, caller),
  );

  app.post(
    `${PAYMENTS}/mark`,
    {
      config,
      schema: {
        tags,
        summary: "Say what became of a payment, or that another system paid a period",
        params,
        body: markRequest,
        response: changes,
      },
    },
    ({ params, body, caller }) => payables.mark(services, params, body, caller),
  );

  app.post(
    `${PAYMENTS}/void`,
    {
      config,
      schema: {
        tags,
        summary: "Void a file that was never sent, or that the bank refused whole",
        params,
        body: voidRequest,
        response: changes,
      },
    },
    ({ params, body, caller }) => payables.voidFile(services, params, body, caller),
  );

  app.get(
    `${PAYMENTS}/holds`,
    { schema: { tags, summary: "The payees that are held", params, response: held } },
    ({ params, caller }) => payables.listHolds(services, params, caller),
  );

  app.post(
    `${PAYMENTS}/hold`,
    {
      config,
      schema: { tags, summary: "Pay a payee nothing until it is released", params, body: holdRequest, response: held },
    },
    ({ params, body, caller }) => payables.hold(services, params, body, caller),
  );

  app.post(
    `${PAYMENTS}/release`,
    { config, schema: { tags, summary: "Release a held payee", params, body: releaseRequest, response: held } },
    ({ params, body, caller }) => payables.release(services, params, body, caller),
  );
};
