// The states of a period. docs/concepts.md draws them.
import type { Approval, Issue, PeriodEntry, Proposal } from "./entries.ts";

export interface Approved {
  proposal: Proposal;
  approval: Approval;
  issues: Issue[];
  /** As it was proposed, or as it was marked later. */
  paidElsewhere: boolean;
}

export interface Closing {
  state: "open" | "proposed" | "closed";
  /** What waits for an approver: the period, or a correction of it. */
  proposal?: Proposal;
  /** The period's own, then its corrections'. */
  approvals: Approved[];
}

/** Where one period stands after these entries of its own. */
export function closingAfter(entries: readonly PeriodEntry[]): Closing {
  let proposal: Proposal | undefined;
  let approvals: Approved[] = [];
  for (const entry of entries) {
    if (entry.kind === "issue") {
      approvals.find((approved) => approved.proposal.correction === entry.correction)?.issues.push(entry);
      continue;
    }
    if (entry.kind === "paid-elsewhere") {
      for (const approved of approvals) approved.paidElsewhere ||= entry.approvals.includes(approved.approval.number);
      continue;
    }
    if (entry.kind === "approval" && proposal)
      approvals.push({ proposal, approval: entry, issues: [], paidElsewhere: proposal.paidElsewhere });
    if (entry.kind === "reopening") approvals = [];
    proposal = entry.kind === "proposal" ? entry : undefined;
  }
  return { state: approvals.length > 0 ? "closed" : proposal ? "proposed" : "open", proposal, approvals };
}
