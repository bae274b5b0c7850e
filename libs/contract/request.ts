import { z } from "zod";
import { MONTH_PATTERN } from "./period.ts";
import { closedObject } from "./validation.ts";

export const DEFAULT_BOOK = "default";

export const bookName = z.string().regex(/^[a-z0-9_-]{1,64}$/, "use up to 64 of a-z, 0-9, - and _");
export const monthName = z.string().regex(new RegExp(`^${MONTH_PATTERN}$`), "write a month, as in 2026-03");

const uri = z
  .string()
  .min(1, "give a path or an upload's URI")
  .refine((text) => !text.includes("\0"), "a path cannot hold a NUL character");

export const inputSpec = closedObject("input option", {
  uri: z
    .union([uri, z.array(uri).min(1)], "give a path or an upload's URI, or a list of them")
    .describe("A file, a folder or `upload:<id>`, or a list of them"),
  columns: z.record(z.string(), z.string()).optional().describe("Our column's name to the source's"),
  constants: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()], "give a text, a number, true or false"))
    .optional()
    .describe("Values for columns that the source lacks"),
  minorUnits: z.boolean().optional().describe("Money is written in cents"),
  where: z.array(z.unknown()).max(0, "is not supported yet, so filter the file first").optional(),
});
export type InputSpec = z.output<typeof inputSpec>;

const inputsByName = z.record(
  z.string(),
  z.union([uri, inputSpec], "give a path, an upload's URI, or an object with `uri`"),
);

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
    .describe("Each input by name, or one folder whose files and folders are named after the inputs"),
  params: z.record(z.string(), z.unknown()).default({}),
  onBadRows: z.enum(["fail", "quarantine"]).default("fail"),
  dryRun: z.boolean().default(false).describe("Do everything but publish"),
  correction: z.literal(false, "periods cannot be closed yet, so run the period again instead").default(false),
  checks: z.array(z.unknown()).max(0, "checks of your own are not supported yet").default([]),
});
export type JobRequest = z.output<typeof jobRequest>;

/** A request as it is run: its month resolved, its inputs under their own names, its params complete. */
export const resolvedRequest = jobRequest.extend({ period: monthName, inputs: z.record(z.string(), inputSpec) });
export type ResolvedRequest = z.output<typeof resolvedRequest>;

export function urisOf({ uri }: InputSpec): string[] {
  return typeof uri === "string" ? [uri] : uri;
}
