import { z } from "zod";
import { jobError } from "./job-error.ts";
import { jsonRow } from "./json-row.ts";
import { bookName, DEFAULT_BOOK, inputSource, monthName } from "./request.ts";
import { warning } from "./status.ts";
import { closedObject } from "./validation.ts";

export const inspectionRequest = closedObject("field", {
  type: z.string(),
  input: z.string(),
  source: inputSource,
  book: bookName.default(DEFAULT_BOOK),
  period: monthName.optional().describe("For a `result:`. The previous month unless given"),
  rows: z.int().min(1).max(1_000).default(10),
});
export type InspectionRequest = z.output<typeof inspectionRequest>;

const file = z.object({
  name: z.string(),
  format: z.string(),
  gzipped: z.boolean().optional(),
  encoding: z.string().optional(),
  delimiter: z.string().optional(),
  sheet: z.union([z.string(), z.number()]).optional(),
  version: z.number().optional(),
  headerLine: z.number().optional(),
  rows: z.number().optional(),
  decimal: z.enum([".", ","]).optional(),
  dateOrder: z.enum(["dmy", "mdy", "ymd"]).optional(),
});

const column = z.object({
  name: z.string(),
  type: z.string(),
  from: z.string().nullable().describe("The source's name for it"),
  otherwise: z.string().optional().describe("What stands in, where the source's rows lack it"),
});

const row = z.object({
  file: z.string().optional(),
  line: z.number().optional(),
  values: jsonRow,
  problem: z.object({ reason: z.string(), value: z.string() }).optional(),
});

/** What is known up to an error is given beside it. */
export const inspection = z.object({
  files: z.array(file),
  mappings: z
    .array(z.object({ files: z.array(z.string()), columns: z.array(column), unused: z.array(z.string()) }))
    .describe("One for each set of files with the same header"),
  rows: z.array(row).describe("The first, as the job's rules would see them"),
  rowCount: z.number().optional(),
  badRows: z.array(z.object({ reason: z.string(), count: z.number(), first: row })),
  warnings: z.array(warning),
  error: jobError.nullable(),
});
export type Inspection = z.output<typeof inspection>;
