import { z } from "zod";
import { decimalsOfCurrency } from "#wording";

export const currencyCode = z
  .string()
  .refine((code) => Intl.supportedValuesOf("currency").includes(code), "give a code such as EUR")
  .refine((code) => decimalsOfCurrency(code) <= 2, "this currency has three decimals, and amounts have at most two");
