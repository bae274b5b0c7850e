import type { PaymentFormat } from "#contract";
import type { BankFormat } from "./order.ts";
import { painFormat } from "./pain.ts";

export { idOf, type Order } from "./order.ts";
export { isSepa } from "./sepa.ts";

export const FORMATS: Record<PaymentFormat, BankFormat> = {
  "pain.001.001.09": painFormat("09"),
  "pain.001.001.03": painFormat("03"),
};
