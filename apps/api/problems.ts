import { STATUS_CODES } from "node:http";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { hasCode, Refusal, type RefusalCode } from "#contract";
import { SparkAuthenticationError, SparkConnectionError } from "#spark-connect";

const problem = z
  .object({ type: z.string(), title: z.string(), status: z.number(), code: z.string(), detail: z.string() })
  .describe("An RFC 9457 problem");

const MEDIA_TYPE = "application/problem+json";
const documented = { description: "A problem, with how to mend it", content: { [MEDIA_TYPE]: { schema: problem } } };
export const problems = { "4xx": documented, "5xx": documented };

const STATUS: Record<RefusalCode, number> = {
  invalid_request: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  gone: 410,
  too_large: 413,
  too_many: 429,
  invalid_configuration: 500,
  unavailable: 503,
};

const RETRY_SECONDS = 5;

export function replyWithProblem(error: FastifyError | Error, request: FastifyRequest, reply: FastifyReply): void {
  const [status, code, detail] = describe(error, request);
  // A refusal explains itself, so a command that calls the routes in its own process need not print it twice.
  if (status >= 500) request.log[error instanceof Refusal ? "warn" : "error"]({ err: error }, "request failed");
  const body = { type: "about:blank", title: STATUS_CODES[status], status, code, detail };
  if (status === 401) reply.header("www-authenticate", "Bearer");
  if ((status === 429 || status === 503) && !reply.hasHeader("retry-after")) reply.header("retry-after", RETRY_SECONDS);
  reply.code(status).type(MEDIA_TYPE).send(JSON.stringify(body));
}

function describe(
  error: FastifyError | Error,
  request: FastifyRequest,
): [status: number, code: string, detail: string] {
  if (error instanceof Refusal) return [STATUS[error.code], error.code, error.message];
  if (error instanceof SparkConnectionError || error instanceof SparkAuthenticationError) {
    return [503, "unavailable", error.message];
  }
  if (hasCode(error, "ENOSPC", "EDQUOT")) {
    return [503, "unavailable", "The lake's disk is full. Make room, as with `cuadre prune`, and try again."];
  }
  const status = "statusCode" in error ? (error.statusCode ?? 500) : 500;
  if (status === 413) {
    const limit = request.routeOptions.bodyLimit;
    return [
      413,
      "too_large",
      `A request may have ${limit} bytes. Send files to /v1/uploads, or raise limits.requestBytes.`,
    ];
  }
  if (status === 415) return [415, "invalid_request", "Send the request as JSON, with Content-Type: application/json."];
  if (status < 500) return [status, "invalid_request", error.message];
  return [500, "internal_error", `Something went wrong. The service's log has it under ${request.id}.`];
}
