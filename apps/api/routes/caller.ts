import type { FastifyPluginAsyncZod } from "fastify-type-provider-zod";
import { callerStatus, LOCAL_USER, rightsOf } from "#contract";
import { problems } from "../problems.ts";

export const callerRoutes: FastifyPluginAsyncZod = async (app) => {
  app.get(
    "/me",
    {
      schema: {
        tags: ["access"],
        summary: "Who the caller is, and what it may do",
        response: { 200: callerStatus, ...problems },
      },
    },
    ({ caller }) => ({
      ...caller,
      books: [...caller.books],
      rights: rightsOf(caller),
      hasKey: caller !== LOCAL_USER,
    }),
  );
};
