// What an approver or an admin does with a period.
import { type Caller, LOCAL_USER, type PeriodStatus, Refusal, type Verdict } from "#contract";
import type { Approval, JobRecord, Proposal, Reopening } from "#lake";
import { requireStillDue } from "#payables";
import {
  atBench,
  conflict,
  type Desk,
  type OpenPeriod,
  requireMeant,
  requireUnchanged,
  type Signed,
  takeStep,
} from "#periods";
import { claimOf, sourcesApproved, stalePeriods } from "#pipeline";
import type { PeriodName } from "#results";
import { payableOf, requireCurrentCorrection, requireFresh } from "./propose.ts";

export function approve(desk: Desk, name: PeriodName, verdict: Verdict, caller: Caller): Promise<PeriodStatus> {
  let meant = verdict.proposal;
  return takeStep(desk, name, caller, verdict.reason ?? null, async (open, signed) => {
    const proposal = pendingIn(open, meant);
    meant = proposal.number;
    requireSecondSignature(proposal, caller);
    const jobs = await Promise.all(proposal.jobs.map((id) => desk.lake.jobs.get(id)));
    if (proposal.correction > 0) requireCurrentCorrection(open, jobs);
    else requireFresh(open);
    await requireAsProposed(desk, open, proposal, jobs);
    return proposal.correction > 0
      ? approvalOfCorrection(desk, open, signed, jobs[0] as JobRecord)
      : { ...signed, action: "approve" };
  });
}

export function reject(desk: Desk, name: PeriodName, verdict: Verdict, caller: Caller): Promise<PeriodStatus> {
  let meant = verdict.proposal;
  return takeStep(desk, name, caller, verdict.reason ?? null, async (open, signed) => {
    meant = pendingIn(open, meant).number;
    return { ...signed, action: "reject" };
  });
}

/** It undoes the period's approval and those of its corrections. */
export function reopen(desk: Desk, name: PeriodName, verdict: Verdict, caller: Caller): Promise<PeriodStatus> {
  return takeStep(desk, name, caller, verdict.reason ?? null, async (open, signed) => {
    const { history, period, definition } = open;
    const { approvals } = history.closingOf(period);
    const [own] = approvals;
    if (!own) return conflict(`${period} is not closed.`);
    requireMeant((approvals.at(-1) ?? own).proposal, verdict.proposal);
    if (approvals.some(({ issues }) => issues.length > 0))
      conflict(`A payment file of ${period} exists, so it stays closed. Change it with a correction.`);
    if (approvals.some(({ proposal }) => proposal.paidElsewhere))
      conflict(`Another system paid ${period}, so it stays closed. Change it with a correction.`);
    const counting = history.approvals.find(
      ({ approval, proposal }) =>
        approval.number > own.approval.number && approval.period !== period && proposal.payment,
    );
    if (counting && !definition.payees?.transfers) {
      conflict(
        `The payments of ${counting.approval.period} count what ${period} approved. Change ${period} with a correction.`,
      );
    }
    const reopening: Reopening = { ...signed, action: "reopen" };
    if (approvals.length === 1) return reopening;
    const { request } = (await desk.lake.jobs.get(String(own.proposal.jobs[0]))).status.manifest;
    const change = { definition, request, history: history.with(reopening), withOwnPeriod: true };
    return { ...reopening, stale: await atBench(desk, ({ spark }) => stalePeriods(change, desk.lake.files, spark)) };
  });
}

function pendingIn({ history, period }: OpenPeriod, meant?: number): Proposal {
  const { proposal, state } = history.closingOf(period);
  if (!proposal)
    return conflict(`${period} is ${state}, and nothing is proposed. A new publication withdraws a proposal.`);
  requireMeant(proposal, meant);
  return proposal;
}

/** With no keys, the one user signs twice. Mixed with keys, that user could be anybody, and so the same person. */
function requireSecondSignature({ by }: Proposal, { name }: Caller): void {
  const [wasLocal, isLocal] = [by, name].map((signer) => signer === LOCAL_USER.name);
  if (wasLocal && !isLocal)
    throw new Refusal("forbidden", "This was proposed with no key. Reject it, and have it proposed with one.");
  if (!wasLocal && (isLocal || name === by))
    throw new Refusal("forbidden", `${by} proposed this, so it must be approved with another key.`);
}

async function requireAsProposed(
  desk: Desk,
  { definition: { payees }, history }: OpenPeriod,
  proposal: Proposal,
  jobs: JobRecord[],
): Promise<void> {
  const { files } = desk.lake;
  const { payment } = proposal;
  if (!payees) return;
  const claim = payableOf(jobs);
  const owed = sourcesApproved(claim, payees, history).map(({ stored }) => stored);
  await requireUnchanged(files, proposal, [...owed, payment?.payments, payment?.accounts]);
  if (!payment) return;
  for (const earlier of payees.transfers ? [] : history.approvals) {
    const counted = sourcesApproved(claimOf(earlier), payees, history).map(({ stored }) => stored);
    await requireUnchanged(files, earlier.proposal, [...counted, earlier.proposal.payment?.payments]);
  }
  await atBench(desk, ({ spark }) => requireStillDue({ payees, history, files, spark }, claim, payment));
}

async function approvalOfCorrection(
  desk: Desk,
  { definition, history }: OpenPeriod,
  signed: Signed,
  { status, tables, steps }: JobRecord,
): Promise<Approval> {
  const { request } = status.manifest;
  const inParts = definition.publishedInParts;
  const parts = inParts && { column: inParts.column, values: [...inParts.parts(request.params)] };
  const { number, period, at: publishedAt } = signed;
  const corrected = { number, jobId: status.id, period, publishedAt, parts, tables, steps, stale: [] };
  const approval: Approval = { ...signed, action: "approve", corrected };
  const change = { definition, request, history: history.with(approval) };
  const stale = await atBench(desk, ({ spark }) => stalePeriods(change, desk.lake.files, spark));
  return { ...approval, corrected: { ...corrected, stale } };
}
