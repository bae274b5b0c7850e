import { z } from "zod";
import { CELL_TYPES } from "#wording";
import { jsonRow } from "./json-row.ts";

const column = z.object({ name: z.string(), label: z.string(), type: z.enum(CELL_TYPES) });
export type ReportColumn = z.output<typeof column>;

const chart = z.object({
  kind: z.enum(["figures", "bars", "columns", "lines", "points"]).describe("`figures` shows its one row as tiles"),
  y: z.array(z.string()).optional().describe("The columns that are drawn, against the first. The second unless given"),
  by: z.string().optional().describe("A column whose values are the series"),
});
export type Chart = z.output<typeof chart>;

const block = z.object({
  title: z.string(),
  note: z.string().optional(),
  columns: z.array(column),
  rows: z.array(jsonRow),
  isCut: z.boolean().optional().describe("There are more rows than these"),
  chart: chart.optional(),
  isWide: z.boolean().optional(),
  explain: z
    .object({ table: z.string(), key: z.array(z.string()) })
    .optional()
    .describe("What explains a row"),
  details: z
    .object({ by: z.string(), columns: z.array(column), rows: z.array(jsonRow) })
    .optional()
    .describe("Rows that unfold under the row with the same value of `by`"),
});
export type Block = z.output<typeof block>;

const filter = z.object({
  name: z.string(),
  label: z.string(),
  value: z.string().nullable(),
  choices: z.array(z.string()).optional().describe("Its first values. Without them it is a day of the period"),
});
export type ReportFilter = z.output<typeof filter>;

export const report = z.object({
  jobId: z.string(),
  type: z.string(),
  book: z.string(),
  period: z.string(),
  currency: z.string().optional(),
  standing: z
    .enum(["current", "replaced", "correction", "unpublished"])
    .describe("Of the job's figures, in their period"),
  filters: z.array(filter),
  blocks: z.array(block),
});
export type Report = z.output<typeof report>;
