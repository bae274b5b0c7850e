import { z } from "zod";
import { jsonRow } from "./json-row.ts";

const section = z.object({
  title: z.string(),
  lines: z.array(z.string()).optional().describe("Sentences"),
  rows: z.array(jsonRow).optional().describe("A table, under the sentences"),
  isCut: z.boolean().optional().describe("There are more rows than are shown"),
});
export type Section = z.output<typeof section>;

export const explanation = z.object({
  jobId: z.string(),
  table: z.string(),
  key: jsonRow,
  rows: z.array(jsonRow).describe("The rows that are explained, as the table has them"),
  notes: z.array(z.string()).describe("What the job did not keep, and how to keep it"),
  sections: z.array(section),
  conclusion: z.string().describe("Ends in the table's own figure"),
});
export type Explanation = z.output<typeof explanation>;
