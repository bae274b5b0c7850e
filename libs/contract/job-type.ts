import { z } from "zod";

const described = { name: z.string(), description: z.string() };
const column = z.object({ ...described, type: z.string() });
const aliases = z.array(z.string());

export const jobTypeDescription = z.object({
  type: z.string(),
  description: z.string(),
  inputs: z.array(
    z.object({
      ...described,
      aliases,
      required: z.boolean(),
      columns: z.array(column.extend({ aliases, required: z.boolean(), default: z.string().optional() })),
    }),
  ),
  params: z.record(z.string(), z.unknown()).describe("JSON Schema"),
  tables: z.array(z.object({ ...described, key: z.array(z.string()), columns: z.array(column) })),
  checks: z.array(z.string()),
});
export type JobTypeDescription = z.output<typeof jobTypeDescription>;
