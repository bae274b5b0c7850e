import { SparkUrlError } from "../errors.ts";

export interface Endpoint {
  /** `host:port`. The only part of the URL that is safe to log. */
  address: string;
  tls: boolean;
  userId?: string;
  sessionId?: string;
  userAgent?: string;
  maxMessageBytes: number;
  headers: Record<string, string>;
}

const DEFAULT_PORT = "15002";
const SPARK_MAX_MESSAGE_BYTES = 128 * 1024 * 1024;
const SHAPE = /^sc:\/\/(?<host>\[[\da-fA-F:.]+\]|[\w.-]+)(?::(?<port>\d{1,5}))?\/?(?:;(?<params>.*))?$/;

/** Reads `sc://host:port/;key=value;…`. Keys that Spark does not define become request headers. */
export function parseSparkUrl(url: string): Endpoint {
  const { host, port = DEFAULT_PORT, params = "" } = SHAPE.exec(url)?.groups ?? {};
  if (!host || Number(port) > 65535) refuse("write it as sc://host:port/;key=value;key=value");

  const { token, use_ssl, user_id, session_id, user_agent, grpc_max_message_size, ...headers } = parseParams(params);
  if (use_ssl !== undefined && !/^(true|false)$/i.test(use_ssl)) refuse("use_ssl is true or false");
  const maxMessageBytes = Number(grpc_max_message_size ?? SPARK_MAX_MESSAGE_BYTES);
  if (!Number.isInteger(maxMessageBytes) || maxMessageBytes < 1) refuse("grpc_max_message_size is a number of bytes");

  return {
    address: `${host}:${port}`,
    // Spark's own listener is plaintext, so an explicit use_ssl=false may send it a token.
    tls: use_ssl === undefined ? token !== undefined : use_ssl.toLowerCase() === "true",
    userId: user_id,
    sessionId: session_id,
    userAgent: user_agent,
    maxMessageBytes,
    headers: token === undefined ? headers : { ...headers, authorization: `Bearer ${token}` },
  };
}

function parseParams(params: string): Record<string, string> {
  const pairs = params.split(";").filter(Boolean);
  return Object.fromEntries(
    pairs.map((pair) => {
      const [, key, value] = /^([\w.-]+)=(.*)$/.exec(pair) ?? refuse("write each parameter as key=value");
      return [key, decodeValue(value ?? "")];
    }),
  );
}

function decodeValue(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return refuse("write a % in a value as %25");
  }
}

// The URL is left out of the message because it may hold a token.
function refuse(remedy: string): never {
  throw new SparkUrlError(`Not a valid Spark Connect URL: ${remedy}.`);
}
