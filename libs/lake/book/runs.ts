// The states of payment runs.
import type { Approved } from "./closing.ts";
import type { Entry, Proposal, RunApproval, RunIssue, RunProposal } from "./entries.ts";

export interface ApprovedRun {
  proposal: RunProposal;
  approval: RunApproval;
  issues: RunIssue[];
}

/** Whatever was approved, and so can be paid: a period, a correction or a payment run. */
export type Payout = Approved | ApprovedRun;

export interface Runs {
  /** What waits for an approver. */
  proposal?: RunProposal;
  approved: ApprovedRun[];
}

export function runsAfter(entries: readonly Entry[]): Runs {
  let proposal: RunProposal | undefined;
  const approved: ApprovedRun[] = [];
  for (const entry of entries) {
    if (entry.kind === "run-proposal") proposal = entry;
    if (entry.kind === "run-issue") approved[entry.run - 1]?.issues.push(entry);
    if (entry.kind === "run-approval" && proposal) approved.push({ proposal, approval: entry, issues: [] });
    if (entry.kind === "run-approval" || entry.kind === "run-rejection") proposal = undefined;
  }
  return { proposal, approved };
}

/** As in `2026-03 correction 1`. Payment files have it, so it must never be reworded. */
export function nameOfProposal(proposal: Pick<Proposal, "period" | "correction"> | Pick<RunProposal, "run">): string {
  if ("run" in proposal) return `run ${proposal.run}`;
  return proposal.correction > 0 ? `${proposal.period} correction ${proposal.correction}` : proposal.period;
}
