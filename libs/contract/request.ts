import { z } from "zod";
import { MONTH_PATTERN } from "./period.ts";
import { scalar, userCheck } from "./user-check.ts";
import { closedObject } from "./validation.ts";

export const DEFAULT_BOOK = "default";

export const bookName = z.string().regex(/^[a-z0-9_-]{1,64}$/, "use up to 64 of a-z, 0-9, - and _");
export const monthName = z.string().regex(new RegExp(`^${MONTH_PATTERN}$`), "write a month, as in 2026-03");

const uri = z
  .string()
  .min(1, "give a path or an upload's URI")
  .refine((text) => !text.includes("\0"), "a path cannot hold a NUL character");

const DETECTED = "Detected unless given";

const condition = closedObject("part of a condition", {
  column: z.string().describe("The source's name for it, or the input's"),
  operator: z.enum(["=", "!=", "<", "<=", ">", ">=", "in", "notIn", "isNull", "notNull"]),
  value: z.union([scalar, z.array(scalar).max(10_000)], "give a value, or a list of them").optional(),
}).superRefine(({ operator, value }, context) => {
  const needed = { in: "a list", notIn: "a list", isNull: "no value", notNull: "no value" }[String(operator)];
  const given = value === undefined ? "no value" : Array.isArray(value) ? "a list" : undefined;
  if (given !== needed) context.addIssue({ code: "custom", message: `${operator} takes ${needed ?? "one value"}` });
});
export type Condition = z.output<typeof condition>;

export const inputSpec = closedObject("input option", {
  uri: z
    .union([uri, z.array(uri).min(1)], "give a path or an upload's URI, or a list of them")
    .describe("A file, a folder, `upload:<id>` or another source, or a list of them. `{period}` stands for the month"),
  columns: z
    .record(z.string(), z.union([z.string(), z.array(z.string()).length(2)], "give a column's name, or a list of two"))
    .optional()
    .describe("Our column's name to the source's, or to two: a date and a time, or a debit and a credit"),
  constants: z.record(z.string(), scalar).optional().describe("Values for columns that the source lacks"),
  minorUnits: z.boolean().optional().describe("Money is written in minor units, such as cents"),
  where: z.array(condition).max(100).optional().describe("Only the rows for which all of these hold are read"),
  empty: z
    .array(z.string().min(1).max(100))
    .max(100)
    .optional()
    .describe("The words that stand for an empty cell. NULL, \\N and #N/A unless given"),
  replace: z
    .record(z.string(), z.record(z.string(), scalar))
    .optional()
    .describe("For each of our columns, the source's values to the ones to read in their place"),
  negate: z
    .record(z.string(), z.array(condition).max(100))
    .optional()
    .describe("For each of our columns, the conditions on which its sign is turned. With none, it always is"),
  format: z
    .enum(["csv", "xlsx", "jsonl", "parquet", "delta", "json", "xls", "ods", "html"])
    .optional()
    .describe(DETECTED),
  encoding: z.string().optional().describe(`As in utf-8, windows-1252 or cp850. ${DETECTED}`),
  delimiter: z
    .string()
    .regex(/^(tab|\\t|\t|(?![\w"])[!-~])$/, 'give one ASCII sign, as in ";", or tab')
    .optional()
    .describe(DETECTED),
  decimal: z.enum([".", ","]).optional().describe(DETECTED),
  dateOrder: z.enum(["dmy", "mdy", "ymd"]).optional().describe(DETECTED),
  sheet: z.union([z.string(), z.number().int()], "give a sheet's name or number").optional().describe(DETECTED),
  version: z.number().int().min(0).optional().describe("Of a Delta table. The latest unless given"),
});
export type InputSpec = z.output<typeof inputSpec>;

export const inputSource = z.union([uri, inputSpec], "give a path, an upload's URI, or an object with `uri`");
const inputsByName = z.record(z.string(), inputSource);

export const opening = z.enum(["book", "inputs"]);
export type Opening = z.output<typeof opening>;

export const jobRequest = closedObject("field", {
  type: z.string().describe("A name from `/v1/job-types`"),
  period: z
    .string()
    .regex(
      new RegExp(`^(?:${MONTH_PATTERN}|previous|current)$`),
      "write a month, as in 2026-03, or previous or current",
    ),
  book: bookName.default(DEFAULT_BOOK).describe("The set of accounts that the job belongs to"),
  inputs: z
    .union([uri, inputsByName], "name each input's file, or one folder that holds them all")
    .describe("Each input by name, or one folder whose files and folders are named after the inputs")
    .default({}),
  params: z.record(z.string(), z.unknown()).default({}),
  opening: opening
    .optional()
    .describe(
      "`book`: the inputs hold what arrived since the last run. `inputs`: they hold the whole history. Unless given, `book` where they have no row before the period",
    ),
  onBadRows: z.enum(["fail", "quarantine"]).default("fail"),
  dryRun: z.boolean().default(false).describe("Do everything but publish"),
  correction: z.boolean().default(false).describe("Recompute a closed period, and give each payee's difference"),
  allowRemoved: z.boolean().optional().describe("Let a correction take back more than half of the approved units"),
  checks: z.array(userCheck).max(100).default([]).describe("Run beside the job type's own"),
});
export type JobRequest = z.output<typeof jobRequest>;

/** A request as it is run: its month resolved, its inputs under their own names, its params complete. */
export const resolvedRequest = jobRequest.extend({ period: monthName, inputs: z.record(z.string(), inputSpec) });
export type ResolvedRequest = z.output<typeof resolvedRequest>;

/** Every source that a request names. */
export function urisIn(inputs: JobRequest["inputs"]): string[] {
  return typeof inputs === "string"
    ? [inputs]
    : Object.values(inputs).flatMap((input) => (typeof input === "string" ? input : urisOf(input)));
}

export function urisOf({ uri }: InputSpec): string[] {
  return typeof uri === "string" ? [uri] : uri;
}

export function isLocalPath(uri: string): boolean {
  return !/^([a-z][a-z\d+]*:\/\/|(upload|result|table):)/.test(uri);
}
