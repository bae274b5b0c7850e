// What is owed, and what became of each payment.
import { z } from "zod";
import {
  adjustmentsSource,
  issueRequest,
  paymentDetails,
  paymentFile,
  paymentSummary,
  proposalStatus,
  reason,
  signature,
  stepWarnings,
} from "./closing.ts";
import { monthName } from "./request.ts";
import { closedObject } from "./validation.ts";

export const COUNTED_AS_PAID = ["approved", "issued", "confirmed"] as const;
const PAYMENT_STATES = [...COUNTED_AS_PAID, "rejected", "returned", "voided"] as const;
export const paymentState = z.enum(PAYMENT_STATES, `give one of ${PAYMENT_STATES.join(", ")}`);
export type PaymentState = z.output<typeof paymentState>;

export const balance = z.object({
  payer: z.string(),
  payee: z.string(),
  approved: z.string(),
  adjusted: z.string(),
  paid: z.string(),
  owed: z.string().describe("approved + adjusted - paid. A negative one is recovered from later months"),
  held: z.boolean(),
});
export type Balance = z.output<typeof balance>;

export const payment = z.object({
  id: z.string().describe("The file's EndToEndId"),
  messageId: z.string().describe("That of its file"),
  period: z.string().nullable().describe("Null for a payment run's"),
  correction: z.number(),
  run: z.number().nullable(),
  payer: z.string(),
  payee: z.string(),
  amount: z.string(),
  currency: z.string(),
  executionDate: z.string(),
  state: paymentState,
  reason: z.string().nullable(),
});
export type Payment = z.output<typeof payment>;

const bankId = z.string().trim().toUpperCase().min(1).max(35);

export const markRequest = closedObject("field", {
  id: bankId.optional().describe("The payment's"),
  period: monthName.optional().describe("With paid-elsewhere: a period that was approved without payment details"),
  state: z.enum(
    ["confirmed", "rejected", "returned", "paid-elsewhere"],
    "give confirmed, rejected, returned or paid-elsewhere",
  ),
  reason: reason.optional().describe("Needed for a payment"),
})
  .refine(
    ({ id, period, state }) => (state === "paid-elsewhere" ? period && !id : id && !period),
    "Give a payment's id with confirmed, rejected or returned, or a period with paid-elsewhere.",
  )
  .refine(({ id, reason }) => !id || reason, "Give a reason, such as what the bank said.");
export type MarkRequest = z.output<typeof markRequest>;

export const voidRequest = closedObject("field", { messageId: bankId, reason });
export type VoidRequest = z.output<typeof voidRequest>;

const payee = z.string().min(1).max(2_000).describe("As its payment names it, such as F/000123");
export const holdRequest = closedObject("field", { payee, reason });
export const releaseRequest = closedObject("field", { payee, reason: reason.optional() });
export type HoldRequest = z.output<typeof releaseRequest>;

export const holds = z.object({ items: z.array(signature.extend({ payee: z.string() })), warnings: stepWarnings });
export type Holds = z.output<typeof holds>;

export const importRequest = closedObject("field", {
  files: z.array(z.string().min(1)).min(1).max(1_000).describe("Uploads' URIs, or paths within the input roots"),
});
export type ImportRequest = z.output<typeof importRequest>;

const attentionCode = z.enum(["paid_twice", "amount_differs", "contradicted", "duplicate", "not_issued"]);
export type AttentionCode = z.output<typeof attentionCode>;

const attention = z.object({
  code: attentionCode,
  type: z.string(),
  id: z.string().describe("Of the payment, or of a whole file"),
  payee: z.string().nullable(),
  source: z.string().nullable().describe("The bank's file"),
  message: z.string(),
});
export type Attention = z.output<typeof attention>;

export const paymentChanges = z.object({
  payments: z.number().describe("How many changed their state"),
  attention: z.array(attention).describe("What needs a person: the first 1,000 of each job type"),
  warnings: z
    .array(z.object({ code: attentionCode, count: z.number(), message: z.string() }))
    .describe("One for each kind of those"),
});
export type PaymentChanges = z.output<typeof paymentChanges>;

export const importResult = z.object({
  read: z.number().describe("The files' entries"),
  changed: z.number().describe("The entries that changed a payment. One about a whole file can change many"),
  noted: z.number().describe("Those about this book's payments that settle nothing, such as `pending`"),
  ignored: z.number().describe("Those about no payment of this book"),
  ...paymentChanges.shape,
});
export type ImportResult = z.output<typeof importResult>;

export const runRequest = closedObject("field", {
  reason: reason.optional(),
  payment: paymentDetails,
  adjustments: adjustmentsSource,
});
export type RunRequest = z.output<typeof runRequest>;

export const runIssueRequest = closedObject("field", {
  run: z.int().min(1).optional().describe("The latest that was approved, unless given"),
  format: issueRequest.shape.format,
  proposal: issueRequest.shape.proposal,
});
export type RunIssueRequest = z.output<typeof runIssueRequest>;

export const runStatus = z.object({
  book: z.string(),
  type: z.string(),
  run: z.number().describe("Counts the approved runs, so the next proposal takes the number of a rejected one"),
  state: z.enum(["proposed", "rejected", "approved", "issued"]),
  ...proposalStatus.pick({ number: true, ordinal: true, proposed: true, adjustments: true }).shape,
  warnings: z.array(z.string()),
  payment: paymentSummary,
  approved: signature.nullable(),
  files: z.array(paymentFile),
});
export type RunStatus = z.output<typeof runStatus>;

export const runFiles = z.object({ run: z.number(), items: z.array(paymentFile), warnings: stepWarnings });
export type RunFiles = z.output<typeof runFiles>;
