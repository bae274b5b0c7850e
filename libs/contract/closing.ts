import { z } from "zod";
import { currencyCode } from "./currency.ts";
import { inputSource } from "./request.ts";
import { closedObject } from "./validation.ts";

export const reason = z.string().trim().min(1, "say why").max(2_000);

export const paymentDetails = closedObject("part of a payment", {
  accounts: inputSource.describe("Each payer's and payee's key, name, iban and optional bic"),
  currency: currencyCode,
  executionDate: z.iso.date("write a day, as in 2026-04-05"),
});
export type PaymentDetails = z.output<typeof paymentDetails>;

export const adjustmentsSource = inputSource
  .optional()
  .describe("What no job works out: a payee's key, an amount that adds to what it is owed, and a reason");

export const proposalRequest = closedObject("field", {
  jobs: z
    .array(z.string())
    .min(1)
    .max(100)
    .optional()
    .describe("The published jobs that are meant, or one correction's. Those in force unless given"),
  reason: reason.optional(),
  payment: paymentDetails.optional().describe("Where it is to be paid"),
  adjustments: adjustmentsSource,
  paidElsewhere: z.boolean().default(false).describe("Another system paid it, so no later payment includes it"),
}).refine(({ payment, paidElsewhere }) => !(payment && paidElsewhere), "Give payment or paidElsewhere, not both.");
export type ProposalRequest = z.output<typeof proposalRequest>;

const proposal = z
  .int()
  .optional()
  .describe("The `number` or the `ordinal` of the proposal that was read. Any other is then refused");
export const approvalRequest = closedObject("field", { proposal, reason: reason.optional() });
export const rejectionRequest = closedObject("field", { proposal, reason });
export const reopeningRequest = closedObject("field", {
  proposal: proposal.describe("That of the latest approval that was read"),
  reason,
});
export type Verdict = z.output<typeof approvalRequest>;

export const paymentFormat = z.enum(["pain.001.001.09", "pain.001.001.03"], "give pain.001.001.09 or pain.001.001.03");
export type PaymentFormat = z.output<typeof paymentFormat>;

export const issueRequest = closedObject("field", {
  correction: z.int().min(0).default(0),
  format: paymentFormat.default("pain.001.001.09"),
  proposal,
});
export type IssueRequest = z.output<typeof issueRequest>;

export const paymentFile = z.object({
  name: z.string(),
  format: paymentFormat,
  payer: z.string(),
  payments: z.number(),
  total: z.string(),
  sha256: z.string(),
  messageId: z.string().optional().describe("By which the bank knows the file"),
  voided: z.boolean().optional().describe("It must not be sent"),
});
export type PaymentFile = z.output<typeof paymentFile>;

export const stepWarnings = z.array(z.string()).optional().describe("About the step that was just taken");
export const paymentFiles = z.object({ items: z.array(paymentFile), warnings: stepWarnings });
export type PaymentFiles = z.output<typeof paymentFiles>;

const owedAgain = z.object({
  payments: z.number(),
  total: z.string(),
  reportedBy: z.array(z.string()).describe("The keys that said so. They cannot approve this"),
  first: z.array(
    z.object({
      id: z.string(),
      payee: z.string(),
      amount: z.string(),
      state: z.string(),
      reason: z.string().nullable(),
      by: z.string(),
    }),
  ),
});
export type OwedAgain = z.output<typeof owedAgain>;

export const adjustmentsSummary = z.object({
  rows: z.number(),
  total: z.string(),
  largest: z.array(z.object({ payer: z.string(), payee: z.string(), amount: z.string(), reason: z.string() })),
});
export type AdjustmentsSummary = z.output<typeof adjustmentsSummary>;

export const paymentSummary = z.object({
  currency: z.string(),
  executionDate: z.string(),
  payments: z.number(),
  total: z.string(),
  broughtForward: z.string().describe("Approved earlier and not paid; negative where it is being recovered"),
  carriedForward: z.string().describe("What payees still owe, to be recovered from later months"),
  newAccounts: z.number().describe("Used for the first time"),
  changedAccounts: z.number().describe("Not as in their last payment"),
  changes: z
    .array(
      z.object({
        party: z.string(),
        name: z.string(),
        iban: z.string(),
        bic: z.string().nullable(),
        previous_name: z.string(),
        previous_iban: z.string(),
        previous_bic: z.string().nullable(),
      }),
    )
    .describe("The first changed accounts"),
  held: z.object({ payees: z.number(), total: z.string() }).optional().describe("What is owed, and held back"),
  owedAgain: owedAgain.optional().describe("The rejected, returned and voided payments that this pays again"),
});
export type PaymentSummary = z.output<typeof paymentSummary>;

export const signature = z.object({ by: z.string(), at: z.string(), reason: z.string().nullable() });
export type Signature = z.output<typeof signature>;

export const proposalStatus = z.object({
  number: z.number().describe("That of its record in the log"),
  ordinal: z.number().describe("Counts the proposals of its book and job type, from 1"),
  correction: z.number().describe("0 for the period itself"),
  jobs: z.array(z.string()),
  proposed: signature,
  warnings: z.array(z.string()).describe("Those of its jobs, such as anomalies, and those about its payments"),
  payment: paymentSummary.nullable(),
  adjustments: adjustmentsSummary.nullable(),
  paidElsewhere: z.boolean(),
});
export type ProposalStatus = z.output<typeof proposalStatus>;

const publishedJob = z.object({
  jobId: z.string(),
  number: z.number(),
  publishedAt: z.string(),
  parts: z.array(z.string()).optional().describe("For job types that publish a period in parts"),
});

export const periodStatus = z.object({
  book: z.string(),
  type: z.string(),
  period: z.string(),
  state: z.enum(["open", "proposed", "closed"]),
  stale: z
    .boolean()
    .describe("An earlier period was published again or corrected, and changed what this one opens with"),
  current: publishedJob.describe("The latest"),
  inForce: z.array(publishedJob).describe("The same, or for a period that is published in parts, the job of each"),
  previous: z.array(publishedJob).describe("Newest first"),
  proposal: proposalStatus.nullable().describe("What waits for an approver: the period, or a correction of it"),
  approvals: z
    .array(
      proposalStatus.extend({
        approved: signature,
        files: z.array(paymentFile),
        unpaid: z
          .boolean()
          .optional()
          .describe("It was approved without payment details, and nothing has paid it since"),
      }),
    )
    .describe("Of a closed period: its own, then its corrections'"),
  warnings: stepWarnings,
});
export type PeriodStatus = z.output<typeof periodStatus>;

export const auditEntry = signature.extend({
  number: z.number(),
  action: z.enum([
    "propose",
    "withdraw",
    "approve",
    "reject",
    "reopen",
    "pay",
    "hold",
    "release",
    "mark",
    "void",
    "import",
  ]),
  type: z.string(),
  period: z.string().describe("Empty for a step that belongs to no period"),
  run: z.number().optional().describe("The payment run"),
  subject: z.string().optional().describe("The payee, the payment's id, the message id, or the bank's files"),
  state: z.string().optional().describe("What it was marked as"),
  correction: z.number(),
  jobs: z.array(z.string()),
  withdrawnBy: z.string().optional().describe("The job whose publication withdrew the proposal"),
  record: z.object({ number: z.number(), sha256: z.string() }).describe("The step's own record, which has its details"),
  previous: z.string().nullable().describe("The hash of the entry before"),
  hash: z.string(),
});
export type AuditEntry = z.output<typeof auditEntry>;

export const verification = z.object({
  intact: z.boolean().describe("No problem was found"),
  sound: z.boolean().describe("The same as `intact`"),
  entries: z.number(),
  results: z.number().describe("The stored tables and payment files that were hashed again"),
  head: z.string().nullable().describe("The last entry's hash. Keep it elsewhere, and give it next time"),
  problems: z.array(z.string()),
});
export type Verification = z.output<typeof verification>;
