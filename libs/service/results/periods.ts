import { type PeriodStatus, type ProposalStatus, Refusal, type Signature } from "#contract";
import type { History, Proposal, Publication } from "#lake";

export type PeriodName = Pick<PeriodStatus, "book" | "type" | "period">;

export function requirePublished({ book, type, period }: PeriodName, history: History): void {
  if (history.of(period).length === 0)
    throw new Refusal("not_found", `The book "${book}" has not published ${type} for ${period}.`);
}

export function describePeriod({ book, type, period }: PeriodName, history: History): PeriodStatus {
  requirePublished({ book, type, period }, history);
  const [current, ...previous] = history.of(period).reverse().map(describePublication);
  const { state, proposal, approvals } = history.closingOf(period);
  return {
    book,
    type,
    period,
    state,
    stale: history.isStale(period),
    current: current as PeriodStatus["current"],
    inForce: history.inForce(period).map(describePublication),
    previous,
    proposal: proposal ? describeProposal(proposal) : null,
    approvals: approvals.map(({ proposal, approval, issues }) => ({
      ...describeProposal(proposal),
      approved: signatureOf(approval),
      files: issues.flatMap(({ files }) => files),
    })),
  };
}

function describePublication({ jobId, number, publishedAt, parts }: Publication): PeriodStatus["current"] {
  return { jobId, number, publishedAt, parts: parts?.values };
}

function describeProposal(proposal: Proposal): ProposalStatus {
  const { number, correction, jobs, warnings, payment, paidElsewhere } = proposal;
  return {
    number,
    correction,
    jobs,
    warnings,
    proposed: signatureOf(proposal),
    payment: payment?.summary ?? null,
    paidElsewhere,
  };
}

function signatureOf({ by, at, reason }: Signature): Signature {
  return { by, at, reason };
}
