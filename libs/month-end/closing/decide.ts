// What an approver or an admin does with a period.
import { type Caller, conflict, LOCAL_USER, type PeriodStatus, Refusal, type Verdict } from "#contract";
import type { Approval, JobRecord, Proposal, Reopening } from "#lake";
import { requireUnchanged } from "#lake";
import { requireStillDue } from "#payables";
import { type PeriodInBook, requireProposalNumber, type Signed, takeStep, type Using } from "#periods";
import { payableOfApproval, sourcesApproved, stalePeriods } from "#pipeline";
import type { PeriodName } from "#results";
import { payableOfJobs, requireCurrentCorrection, requireFresh } from "./propose.ts";

export function approve(
  services: Using<"definitions" | "lake" | "withEngineSession" | "copyToDelta">,
  name: PeriodName,
  verdict: Verdict,
  caller: Caller,
): Promise<PeriodStatus> {
  let expected = verdict.proposal;
  return takeStep(services, name, caller, verdict.reason ?? null, async (found, signed) => {
    const proposal = pendingIn(found, expected);
    expected = proposal.number;
    requireSecondSignature(proposal, caller);
    const jobs = await Promise.all(proposal.jobs.map((id) => services.lake.jobs.get(id)));
    if (proposal.correction > 0) requireCurrentCorrection(found, jobs);
    else requireFresh(found);
    await requireAsProposed(services, found, proposal, jobs);
    return proposal.correction > 0
      ? approvalOfCorrection(services, found, signed, jobs[0] as JobRecord)
      : { ...signed, kind: "approval" };
  });
}

export function reject(
  services: Using<"definitions" | "lake" | "copyToDelta">,
  name: PeriodName,
  verdict: Verdict,
  caller: Caller,
): Promise<PeriodStatus> {
  let expected = verdict.proposal;
  return takeStep(services, name, caller, verdict.reason ?? null, async (found, signed) => {
    expected = pendingIn(found, expected).number;
    return { ...signed, kind: "rejection" };
  });
}

/** It undoes the period's approval and those of its corrections. */
export function reopen(
  services: Using<"definitions" | "lake" | "withEngineSession" | "copyToDelta">,
  name: PeriodName,
  verdict: Verdict,
  caller: Caller,
): Promise<PeriodStatus> {
  return takeStep(services, name, caller, verdict.reason ?? null, async (found, signed) => {
    const { history, period, definition } = found;
    const { approvals } = history.closingOf(period);
    const [own] = approvals;
    if (!own) return conflict(`${period} is not closed.`);
    requireProposalNumber((approvals.at(-1) ?? own).proposal, verdict.proposal);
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
    const reopening: Reopening = { ...signed, kind: "reopening" };
    if (approvals.length === 1) return reopening;
    const { request } = (await services.lake.jobs.get(String(own.proposal.jobs[0]))).status.manifest;
    const change = { definition, request, history: history.with(reopening), withOwnPeriod: true };
    return {
      ...reopening,
      stale: await services.withEngineSession(({ spark }) => stalePeriods(change, services.lake.files, spark)),
    };
  });
}

function pendingIn({ history, period }: PeriodInBook, expected?: number): Proposal {
  const { proposal, state } = history.closingOf(period);
  if (!proposal)
    return conflict(`${period} is ${state}, and nothing is proposed. A new publication withdraws a proposal.`);
  requireProposalNumber(proposal, expected);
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
  services: Using<"lake" | "withEngineSession">,
  { definition: { payees }, history }: PeriodInBook,
  proposal: Proposal,
  jobs: JobRecord[],
): Promise<void> {
  const { files } = services.lake;
  const { payment } = proposal;
  for (const job of jobs) for (const table of Object.values(job.tables)) await files.filesOf(table);
  if (!payees) return;
  const payable = payableOfJobs(jobs);
  const owed = sourcesApproved(payable, payees, history).map(({ stored }) => stored);
  await requireUnchanged(files, proposal, [...owed, payment?.payments, payment?.accounts]);
  if (!payment) return;
  for (const earlier of payees.transfers ? [] : history.approvals) {
    const counted = sourcesApproved(payableOfApproval(earlier), payees, history).map(({ stored }) => stored);
    await requireUnchanged(files, earlier.proposal, [...counted, earlier.proposal.payment?.payments]);
  }
  await services.withEngineSession(({ spark }) => requireStillDue({ payees, history, files, spark }, payable, payment));
}

async function approvalOfCorrection(
  services: Using<"lake" | "withEngineSession">,
  { definition, history }: PeriodInBook,
  signed: Signed,
  { status, tables, steps }: JobRecord,
): Promise<Approval> {
  const { request } = status.manifest;
  const inParts = definition.publishedInParts;
  const parts = inParts && { column: inParts.column, values: [...inParts.parts(request.params)] };
  const { number, period, at: publishedAt } = signed;
  const corrected = { number, jobId: status.id, period, publishedAt, parts, tables, steps, stale: [] };
  const approval: Approval = { ...signed, kind: "approval", corrected };
  const change = { definition, request, history: history.with(approval) };
  const stale = await services.withEngineSession(({ spark }) => stalePeriods(change, services.lake.files, spark));
  return { ...approval, corrected: { ...corrected, stale } };
}
