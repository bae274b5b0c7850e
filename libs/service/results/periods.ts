import { type PeriodStatus, type ProposalStatus, Refusal, type Signature } from "#contract";
import type { JobDefinition } from "#definition";
import { filesOf, type History, isUnpaid, type Proposal, type Publication } from "#lake";

export type PeriodName = Pick<PeriodStatus, "book" | "type" | "period">;

export function requirePublished({ book, type, period }: PeriodName, history: History): void {
  if (history.of(period).length === 0)
    throw new Refusal("not_found", `The book "${book}" has not published ${type} for ${period}.`);
}

/** Without its job type among `definitions`, it does not say whether an approval is unpaid. */
export function describePeriod(
  { book, type, period }: PeriodName,
  history: History,
  definitions: readonly JobDefinition[] = [],
): PeriodStatus {
  const payees = definitions.find((own) => own.type === type)?.payees;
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
    proposal: proposal ? describeProposal(proposal, history) : null,
    approvals: approvals.map((approved) => ({
      ...describeProposal(approved.proposal, history),
      approved: signatureOf(approved.approval),
      files: filesOf(history, approved),
      paidElsewhere: approved.paidElsewhere,
      unpaid: payees && isUnpaid(history, approved, payees.transfers !== undefined),
    })),
  };
}

function describePublication({ jobId, number, publishedAt, parts }: Publication): PeriodStatus["current"] {
  return { jobId, number, publishedAt, parts: parts?.values };
}

function describeProposal(proposal: Proposal, history: History): ProposalStatus {
  const { number, correction, jobs, warnings, payment, adjustments, paidElsewhere } = proposal;
  return {
    number,
    ordinal: history.ordinalOf(proposal),
    correction,
    jobs,
    warnings,
    proposed: signatureOf(proposal),
    payment: payment?.summary ?? null,
    adjustments: adjustments?.summary ?? null,
    paidElsewhere,
  };
}

export function signatureOf({ by, at, reason }: Signature): Signature {
  return { by, at, reason };
}
