// The states of a period. docs/concepts.md draws them.
import type { Approval, Entry, Issue, Proposal } from "./entries.ts";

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

/** Where one period stands after these entries of its own. */
export function closingAfter(entries: readonly Entry[]): Closing {
  let proposal: Proposal | undefined;
  let approvals: Approved[] = [];
  for (const entry of entries) {
    if (entry.kind === "issue") {
      approvals.find((approved) => approved.proposal.correction === entry.correction)?.issues.push(entry);
      continue;
    }
    if (entry.kind === "approval" && proposal) approvals.push({ proposal, approval: entry, issues: [] });
    if (entry.kind === "reopening") approvals = [];
    proposal = entry.kind === "proposal" ? entry : undefined;
  }
  return { state: approvals.length > 0 ? "closed" : proposal ? "proposed" : "open", proposal, approvals };
}
