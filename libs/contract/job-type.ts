import { z } from "zod";

const described = { name: z.string(), description: z.string() };
const column = z.object({ ...described, type: z.string(), sqlType: z.string() });
const texts = z.array(z.string());
const keyed = { key: texts, unique: z.boolean().describe("Whether the key is declared unique, and checked") };

export const jobTypeDescription = z.object({
  type: z.string(),
  description: z.string(),
  inputs: z.array(
    z.object({
      ...described,
      aliases: texts,
      required: z.boolean(),
      ...keyed,
      columns: z.array(
        column.extend({ aliases: texts, required: z.boolean(), default: z.string().optional(), rules: texts }),
      ),
    }),
  ),
  params: z.record(z.string(), z.unknown()).describe("JSON Schema"),
  steps: z.array(z.object({ ...described, from: texts })).describe("Tables included, each after those that it needs"),
  tables: z.array(z.object({ ...described, ...keyed, columns: z.array(column) })),
  headline: texts.describe("The small tables that answer the job's question"),
  checks: texts,
  payees: z
    .object({ table: z.string(), key: texts, amount: z.string() })
    .nullable()
    .describe("Who is owed what. Only then can a period be corrected and paid"),
  carries: z
    .object({ counted: texts, carried: texts })
    .nullable()
    .describe("The inputs whose rows the book counts once, and the state that it takes from month to month"),
  needsMllib: z.boolean().describe("It runs only on Apache Spark"),
  unit: z.string().nullable().describe("What quarantine leaves out whole"),
  badData: z.array(z.object({ input: z.string(), reason: z.string(), remedy: z.string() })).describe("That spans rows"),
});
export type JobTypeDescription = z.output<typeof jobTypeDescription>;
