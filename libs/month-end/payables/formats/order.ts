import { createHash } from "node:crypto";
import type { Row } from "#spark-connect";

/** One file's payments, all of one payer. */
export interface Order {
  /** The same for the same payments in every format, so that a bank knows a repeat. */
  id: string;
  createdAt: string;
  executionDate: string;
  currency: string;
  isSepa: boolean;
  count: number;
  total: string;
  /** What the payee's bank statement will say, before its own key. */
  subject: string;
}

export interface BankFormat {
  /** The end of a file's name, after a stop. */
  extension: string;
  /** `payments` are rows of the frozen table, and there is at least one. */
  write(order: Order, payments: AsyncIterable<Row[]>): AsyncGenerator<Buffer>;
}

export function idOf(...parts: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 32).toUpperCase();
}
