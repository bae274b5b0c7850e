import { z } from "zod";
import { type Context, params as defineParams } from "#definition";

const day = z.iso.date("write a day, as in 2026-03-31");
const code = z.string("give a code as text, in quotes if it is a number").trim().min(1);

export const params = defineParams({
  settlementDate: day
    .optional()
    .describe("The day on which rates and documents must be in force. Default: the period's last"),
  snapshot: day
    .optional()
    .describe("Each table's latest snapshot on or before this day is read. Default: the settlement date"),
  roles: z.array(code).min(1).optional().describe("The roles that make a party an agent. Default: all"),
  homeCountry: code.default("ES").describe("The country of residents"),
  residentTaxType: code.default("IRPF").describe("The tax_type of residents' withholding"),
  nonResidentTaxType: code.default("IRNR").describe("The tax_type of non-residents' withholding"),
  reducedTaxId: code.default("REDUCED").describe("The tax_id for documented non-residents"),
  generalTaxId: code.default("GENERAL").describe("The tax_id for other non-residents"),
  territorialTaxId: code
    .optional()
    .describe("The tax_id of the territorial tax, where that has several rates. Default: any"),
  generalTaxType: code.default("IVA").describe("The territorial tax_type whose case is `general`"),
  missingRate: z
    .enum(["fail", "zero"])
    .default("fail")
    .describe("With `zero`, a missing rate, office or province counts as 0, with a warning"),
});
export type Run = Context<z.output<typeof params>>;
