import { z } from "zod";
import { closedObject } from "./validation.ts";

export const journalRequest = closedObject("query parameter", {
  period: z
    .string()
    .regex(/^\d{4}(-(0[1-9]|1[0-2]))?$/, "write a month or a year, as in 2026-03 or 2026")
    .describe("A month, or a whole year"),
  payer: z.string().optional().describe("Only this payer's entries"),
  format: z.enum(["csv", "xlsx", "hledger"], "give csv, xlsx or hledger").default("csv"),
});
export type JournalRequest = z.output<typeof journalRequest>;

export const yearBreakdown = z
  .enum(["payee", "tax"], "give payee or tax")
  .default("payee")
  .describe("`tax` gives each payee's bases and amounts by quarter and rate");
export type YearBreakdown = z.output<typeof yearBreakdown>;
