// Rows that the engine sorts, as a page of JSON or whole as CSV.
import type { FastifyReply } from "fastify";
import type { z } from "zod";
import { MEDIA_TYPES } from "#contract";
import { csvOf, type Listed, pageOf } from "#payables";
import type { Services } from "#periods";
import type { PageRequest } from "#results";
import { problems } from "../problems.ts";
import { jsonOrFile, rowsPage, sendFile } from "../schemas.ts";

export function listedAs(page: z.ZodType = rowsPage) {
  return { 200: jsonOrFile("A page of rows, or all of them", page, MEDIA_TYPES.csv), ...problems };
}

export async function sendListed(
  services: Services,
  reply: FastifyReply,
  listed: Listed,
  name: string,
  query: PageRequest & { format: string },
): Promise<unknown> {
  if (query.format === "json") return pageOf(services, listed, query);
  return sendFile(reply, await csvOf(services, listed), MEDIA_TYPES.csv, `${name}.csv`);
}
