// The steps of closing a period. They share one numbered log with the publications, so of a publication and an
// approval that race, exactly one takes the number and the other sees it.
import type { PaymentFile, PaymentSummary, Signature } from "#contract";
import type { StoredRows } from "../files/files.ts";
import type { Publication } from "./history.ts";

interface SignedStep extends Signature {
  number: number;
  period: string;
}

/** The hash of a folder's files, and that of what the job's record says of them. */
export interface Seal {
  name: string;
  folder: string;
  sha256: string;
  record: string;
}

export interface FrozenPayment {
  summary: PaymentSummary;
  accounts: StoredRows;
  payments: StoredRows;
}

export interface Proposal extends SignedStep {
  action: "propose";
  jobs: string[];
  /** 0 for the period itself. */
  correction: number;
  payment?: FrozenPayment;
  paidElsewhere: boolean;
  warnings: string[];
  seals: Seal[];
  /** By job: the hash of its summary, warnings and manifest. */
  facts: Record<string, string>;
}

export interface Approval extends SignedStep {
  action: "approve";
  /** Of a correction: its job, as later periods must read it. */
  corrected?: Publication;
}

export interface Rejection extends SignedStep {
  action: "reject";
}

export interface Reopening extends SignedStep {
  action: "reopen";
  /** Where it undoes corrections: the periods that are then stale, from its own on. */
  stale?: string[];
}

export interface Issue extends SignedStep {
  action: "pay";
  correction: number;
  folder: string;
  files: PaymentFile[];
}

export type ClosingStep = Proposal | Approval | Rejection | Reopening | Issue;
export type Entry = Publication | ClosingStep;

export interface Approved {
  proposal: Proposal;
  approval: Approval;
  issues: Issue[];
}

export interface Closing {
  state: "open" | "proposed" | "closed";
  /** What waits for an approver: the period, or a correction of it. */
  proposal?: Proposal;
  /** The period's own, then its corrections'. */
  approvals: Approved[];
}

export function isStep(entry: Entry): entry is ClosingStep {
  return "action" in entry;
}

/** Where one period stands after these entries of its own. */
export function closingAfter(entries: readonly Entry[]): Closing {
  let proposal: Proposal | undefined;
  let approvals: Approved[] = [];
  for (const entry of entries) {
    const step = isStep(entry) ? entry : undefined;
    if (step?.action === "pay") {
      approvals.find((approved) => approved.proposal.correction === step.correction)?.issues.push(step);
      continue;
    }
    if (step?.action === "approve" && proposal) approvals.push({ proposal, approval: step, issues: [] });
    if (step?.action === "reopen") approvals = [];
    proposal = step?.action === "propose" ? step : undefined;
  }
  return { state: approvals.length > 0 ? "closed" : proposal ? "proposed" : "open", proposal, approvals };
}
