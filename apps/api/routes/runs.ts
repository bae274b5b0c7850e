import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { approveRun, listRuns, proposeRun, rejectRun } from "#closing";
import { approvalRequest, rejectionRequest, runFiles, runIssueRequest, runRequest, runStatus } from "#contract";
import { issueRunFiles } from "#payables";
import type { Services } from "#periods";
import { problems } from "../problems.ts";
import { orNoBody, PAYMENTS, typeParams as params } from "../schemas.ts";

const tags = ["payments"];
const response = { 200: runStatus, ...problems };

export const runRoutes: FastifyPluginAsyncZod<{ services: Services }> = async (app, { services }) => {
  app.get(
    `${PAYMENTS}/runs`,
    {
      schema: {
        tags,
        summary: "The payment run that waits, and those that were approved, the latest first",
        params,
        response: { 200: z.object({ items: z.array(runStatus) }), ...problems },
      },
    },
    async ({ params, caller }) => ({ items: await listRuns(services, params, caller) }),
  );

  app.post(
    `${PAYMENTS}/runs/propose`,
    {
      schema: {
        tags,
        summary: "Propose to pay what is owed now, outside any period",
        params,
        body: runRequest,
        response,
      },
    },
    ({ params, body, caller }) => proposeRun(services, params, body, caller),
  );

  app.post(
    `${PAYMENTS}/runs/approve`,
    {
      config: { needs: "approve" },
      schema: {
        tags,
        summary: "Approve the run that another key proposed",
        params,
        body: orNoBody(approvalRequest),
        response,
      },
    },
    ({ params, body, caller }) => approveRun(services, params, body, caller),
  );

  app.post(
    `${PAYMENTS}/runs/reject`,
    {
      config: { needs: "approve" },
      schema: { tags, summary: "Reject the run that is proposed", params, body: orNoBody(rejectionRequest), response },
    },
    ({ params, body, caller }) => rejectRun(services, params, body, caller),
  );

  app.post(
    `${PAYMENTS}/runs/payment-files`,
    {
      config: { needs: "pay" },
      schema: {
        tags,
        summary: "Issue a run's payment files. Asking again gives the same",
        params,
        body: orNoBody(runIssueRequest),
        response: { 200: runFiles, ...problems },
      },
    },
    ({ params, body, caller }) => issueRunFiles(services, params, body, caller),
  );
};
