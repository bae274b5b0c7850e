import { z } from "zod";
import { type Context, day, params as defineParams, input, quarantine } from "#definition";
import { col } from "#spark-connect";
import { MOVEMENTS, RECONCILED } from "../reconciliation/request.ts";
import { MIN_MONTHS } from "./rules/features.ts";

export const params = defineParams({
  history: z
    .number()
    .int()
    .min(MIN_MONTHS)
    .max(36)
    .default(11)
    .describe("How many months before the label's the features see"),
  minPayment: z
    .union(
      [z.number().int().min(0), z.string().regex(/^\d{1,13}(\.\d{1,2})?$/)],
      'give a whole amount, or one in quotes such as "49.90"',
    )
    .default("5000")
    .describe("A month counts as paid when more than this was collected in it"),
  label: z
    .enum(["month", "cumulative"])
    .default("month")
    .describe("Up to date means owing nothing on that month's invoices, or on all of them so far"),
  model: z
    .uuid("give the id of a delinquency job")
    .optional()
    .describe("A job whose model scores instead of a new one. Its history, minPayment and label then apply"),
});
export type Run = Context<z.output<typeof params>>;

export const movements = input({
  ...MOVEMENTS,
  otherwise: RECONCILED,
  scope: ({ period }) => col("posted_on").lte(day(period.lastDay)),
});

// With one invoice missing, a customer would look better or worse than they are.
export const quarantined = quarantine({ unit: { name: "customer", plural: "customers", key: ["customer"] } });
