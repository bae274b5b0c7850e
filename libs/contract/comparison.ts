import { z } from "zod";
import { jsonRow } from "./json-row.ts";

const change = z.enum(["added", "removed", "changed"]);

const totals = z.object({
  rows: z.number(),
  before: jsonRow,
  after: jsonRow,
  difference: jsonRow.describe("after - before"),
});

const differingRow = z.object({
  change,
  key: jsonRow,
  before: jsonRow.nullable(),
  after: jsonRow.nullable(),
  difference: jsonRow.describe("after - before, for each figure that differs"),
});
export type DifferingRow = z.output<typeof differingRow>;

const tableComparison = z.object({
  name: z.string(),
  equal: z.boolean(),
  onlyIn: z.enum(["before", "after"]).optional().describe("The other job did not build the table"),
  ignored: z.array(z.string()).describe("The columns that only one side has"),
  added: z.number(),
  removed: z.number(),
  changed: z.number(),
  totals: z.partialRecord(z.enum([...change.options, "all"]), totals).describe("Of the rows that differ"),
  items: z.array(differingRow),
  next: z.string().nullable(),
});
export type TableComparison = z.output<typeof tableComparison>;

const cause = z.object({
  kind: z.enum(["input", "param", "request"]),
  name: z.string(),
  before: z.string().nullable(),
  after: z.string().nullable(),
});
export type Cause = z.output<typeof cause>;

export const comparison = z.object({
  equal: z.boolean().describe("Of the tables"),
  causes: z.array(cause).describe("What differed in the inputs, the params and the rest of the request"),
  tables: z.array(tableComparison),
});
export type Comparison = z.output<typeof comparison>;
