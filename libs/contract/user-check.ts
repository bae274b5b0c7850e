import { z } from "zod";
import { closedObject } from "./validation.ts";

export const scalar = z.union([z.string(), z.number(), z.boolean()], "give a text, a number, true or false");

const common = {
  table: z.string().describe("One of the job's result tables"),
  name: z.string().min(1).max(200).optional().describe("For the status. Made from the rule unless given"),
  severity: z.enum(["error", "warning"]).default("error").describe("An error keeps the job from being published"),
};
const column = z.string();
const rule = <Name extends string, Shape extends z.ZodRawShape>(name: Name, shape: Shape) =>
  closedObject(`part of a ${name} check`, { rule: z.literal(name), ...common, ...shape });

export const userCheck = z.discriminatedUnion(
  "rule",
  [
    rule("notNull", { column }),
    rule("unique", { column: column.optional(), columns: z.array(column).min(1).optional() }).refine(
      (check) => (check.column === undefined) !== (check.columns === undefined),
      "give column or columns",
    ),
    rule("oneOf", { column, values: z.array(scalar).min(1).max(10_000) }),
    rule("pattern", { column, pattern: z.string().min(1).max(1_000).describe("Must match the whole value") }),
    rule("range", { column, min: scalar.optional(), max: scalar.optional() }).refine(
      ({ min, max }) => min !== undefined || max !== undefined,
      "give min, max or both",
    ),
    rule("minRows", { min: z.union([z.int().min(0), z.string().regex(/^\d{1,15}$/)], "give a whole number") }),
  ],
  { error: "give the rule notNull, unique, oneOf, pattern, range or minRows" },
);
export type UserCheck = z.output<typeof userCheck>;
