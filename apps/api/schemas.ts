// What several routes take or give alike.
import { Readable } from "node:stream";
import type { FastifyReply } from "fastify";
import { z } from "zod";
import { bookName, jsonRow, language, monthName } from "#contract";

const MAX_PAGE_ROWS = 10_000;
const MAX_CURSOR = 2 ** 31 - 2 - MAX_PAGE_ROWS;

export const paging = {
  limit: z.coerce.number().int().min(1).max(MAX_PAGE_ROWS).default(100),
  cursor: z.coerce.number().int().min(0).max(MAX_CURSOR).optional().describe("The `next` of the page before"),
};
export const inLanguage = { lang: language.default("en") };
export const jsonOrCsv = { format: z.enum(["json", "csv"]).default("json").describe("`csv` streams every row") };
export const periodParams = z.object({ book: bookName, type: z.string(), period: monthName });
export const PERIOD = "/books/:book/periods/:type/:period";
export const typeParams = periodParams.omit({ period: true });
export const PAYMENTS = "/books/:book/payments/:type";

/** A query parameter that may be given several times. */
export const repeatable = z.union([z.string().transform((one) => [one]), z.array(z.string()).max(100)]).default([]);

export function pageOf<Item extends z.ZodType>(item: Item) {
  return z.object({ items: z.array(item), next: z.string().nullable() });
}

export const rowsPage = pageOf(jsonRow);

/** An answer that is JSON or a file, as the query asks. */
export function jsonOrFile(description: string, schema: z.ZodType, ...mediaTypes: string[]) {
  const files = mediaTypes.map((type) => [type, { schema: z.unknown() }]);
  return {
    description,
    content: { "application/json": { schema }, ...Object.fromEntries(files) } as Record<string, { schema: z.ZodType }>,
  };
}

/** An answer that is streamed past its schema, which is there only for the OpenAPI document. */
export function streamOf(
  description: string,
  mediaType: string,
  schema: z.ZodType,
): { description: string; content: Record<string, { schema: z.ZodType }> } {
  return { description, content: { [mediaType]: { schema } } };
}

/** `name` must be plain ASCII. Without one, a browser shows the file. */
export function sendFile(
  reply: FastifyReply,
  content: AsyncIterable<string | Uint8Array> | string[],
  mediaType: string,
  name?: string,
): FastifyReply {
  if (name) reply.header("content-disposition", `attachment; filename="${name}"`);
  return reply
    .type(mediaType + (mediaType.startsWith("text/") ? "; charset=utf-8" : ""))
    .send(Readable.from(content, { objectMode: false }));
}

/** A POST with no body counts as one with no fields. */
export function orNoBody<Body extends z.ZodType>(body: Body) {
  return z.preprocess((given) => given ?? {}, body);
}
