import { z } from "zod";
import { bookName, closedObject, currencyCode } from "#contract";
import { apiKeysSchema } from "./api-keys.ts";
import { connectionName, connectionSchema, loadSchema, s3Schema, webhookSchema } from "./outside.ts";
import { workflowsSchema } from "./workflows.ts";

const MIB = 1024 * 1024;
const positive = z.coerce.number().int().positive();
const port = z.coerce.number().int().min(0).max(65535);

const memory = z
  .string()
  .regex(/^\d+[mg]$/, "write a size such as 4g")
  .optional();
const aesKey = z
  .string("give it as text")
  .transform((text) => Buffer.from(text, /^([\da-f]{32}|[\da-f]{48}|[\da-f]{64})$/i.test(text) ? "hex" : "base64"))
  .refine((key) => [16, 24, 32].includes(key.length), "give 32 bytes in base64, as from `openssl rand -base64 32`");

/** In the environment, a list is written with commas. */
function listOf<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z.preprocess(
    (value) => (typeof value === "string" ? value.split(/\s*,\s*/) : value),
    z.array(item).default([]),
  );
}

function fromJson(value: unknown): unknown {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}

export const limitsSchema = closedObject("limit", {
  requestBytes: positive.default(MIB),
  uploadBytes: positive.default(10 * 1024 * MIB),
  lineBytes: positive.default(MIB),
  workbookBytes: positive.default(1024 * MIB),
  gunzippedBytes: positive.default(10 * 1024 * MIB),
  unzippedBytes: positive.default(10 * 1024 * MIB),
  xlsBytes: positive.default(64 * MIB),
  replyBytes: positive.default(512 * MIB),
  jobMinutes: positive.max(20_000).default(720),
  waitingJobs: positive.default(10_000),
  requestsPerMinute: positive.optional(),
});

export const anomaliesSchema = closedObject("anomaly setting", {
  threshold: z.coerce.number().positive().default(3),
  minChangePercent: z.coerce.number().min(0).default(25),
  periods: z.coerce.number().int().min(3).max(120).default(12),
});

const ACCOUNT_NAME = "write a name such as 4100 or liabilities:agents";
/** A number such as 4100 may be written without quotes. */
const ledgerAccount = z.union(
  [z.int().min(0), z.string().regex(/^(?!.* {2})[\p{L}\p{N}{][\p{L}\p{N}{}:._/ -]*(?<! )$/u, ACCOUNT_NAME)],
  ACCOUNT_NAME,
);

const bookSchema = closedObject("book setting", {
  inputRoots: z.array(z.string()).default([]),
  currency: currencyCode.optional(),
  accounts: z.record(z.string(), z.record(z.string(), ledgerAccount)).default({}),
  dueDay: z.record(z.string(), z.number().int().min(1).max(28)).default({}),
});

export const settingsSchema = closedObject("setting", {
  home: z.string().min(1).default(".cuadre"),
  lake: z
    .string()
    .regex(/^(s3a?:\/\/[^/]|(?![a-z][a-z\d]*:\/\/).)/, "give a folder, or s3://bucket/folder")
    .optional(),
  cache: z.string().min(1).optional(),
  engine: z
    .string()
    .regex(/^(sail|spark|sc:\/\/.+)$/, "give sail, spark, or a Spark Connect URL such as sc://host:15002")
    .default("sail"),
  sparkMemory: memory,
  sailMemory: memory,
  redis: z
    .string()
    .regex(/^rediss?:\/\/.+/, "give a URL such as redis://host:6379")
    .optional(),
  host: z.string().min(1).default("127.0.0.1"),
  port: port.default(8080),
  workerPort: port.default(8081),
  concurrency: positive.default(2),
  leaseSeconds: positive.max(3600).default(30),
  graceSeconds: z.coerce.number().int().min(0).max(86_400).default(0),
  timeZone: z.string().refine(isTimeZone, "give a zone such as Europe/Madrid").transform(canonicalZone).default("UTC"),
  retentionDays: positive.default(3653),
  logLevel: z.enum(["debug", "info", "warn", "error", "silent"]).default("info"),
  limits: limitsSchema.prefault({}),
  anomalies: anomaliesSchema.prefault({}),
  apiKeys: z.preprocess(fromJson, apiKeysSchema.default([])),
  encryptionKey: aesKey.optional(),
  oldEncryptionKeys: listOf(aesKey),
  jobTypes: listOf(z.string().min(1)),
  s3: s3Schema.optional(),
  connections: z.record(connectionName, connectionSchema).default({}),
  books: z.record(bookName, bookSchema).default({}),
  loads: z.array(loadSchema).default([]),
  webhooks: z.record(connectionName, webhookSchema).default({}),
  workflows: workflowsSchema,
});

export type BookSettings = z.output<typeof bookSchema>;

export function settingsOfBook(books: Config["books"], book: string): BookSettings {
  return (Object.hasOwn(books, book) && books[book]) || bookSchema.parse({});
}

export type Config = Omit<z.output<typeof settingsSchema>, "lake" | "cache"> & {
  lake: string;
  cache: string;
  profile: string | null;
  /** False where `engine` is only the default, so that Apache Spark may be started for a job that needs it. */
  isEngineChosen: boolean;
  /** Where the modules of `jobTypes` are looked for. */
  jobTypesFolder: string;
};

/** The engines know `Europe/Madrid` but not `europe/madrid`. */
function canonicalZone(timeZone: string): string {
  return new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone;
}

function isTimeZone(timeZone: string): boolean {
  try {
    canonicalZone(timeZone);
    return true;
  } catch {
    return false;
  }
}
