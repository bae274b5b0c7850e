import { z } from "zod";
import { jsonRow } from "./json-row.ts";

const example = z.object({
  reason: z.string(),
  input: z.string().optional(),
  file: z.string().optional(),
  line: z.number().optional(),
  column: z.string().optional(),
  value: z.string().optional(),
  key: jsonRow.optional(),
});
export type Example = z.output<typeof example>;

export const jobError = z.object({
  code: z.string(),
  message: z.string(),
  causes: z.array(z.object({ input: z.string(), reason: z.string(), remedy: z.string(), count: z.number() })),
  examples: z.array(example),
});
export type JobError = z.output<typeof jobError>;
