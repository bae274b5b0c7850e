// What an approver or an admin does with a period.
import { type Caller, conflict, type PeriodStatus, type Verdict } from "#contract";
import {
  type Approval,
  type JobRecord,
  nameOfProposal,
  outcomesOf,
  type Proposal,
  payoutCounting,
  type Reopening,
  requireUnchanged,
  withPayeesTable,
} from "#lake";
import { postApproval, requireBookCurrency, warningsOf } from "#payables";
import { type PeriodInBook, requireProposalNumber, type Signed, takeStep, type Using } from "#periods";
import { sourcesApproved, stalePeriods } from "#pipeline";
import type { PeriodName } from "#results";
import { payableOfJobs, requireCurrentCorrection, requireFresh } from "./propose.ts";
import { requireSecondSignature } from "./signatures.ts";

export async function approve(
  services: Using<"books" | "definitions" | "lake" | "timeZone" | "withEngineSession" | "copyToDelta">,
  name: PeriodName,
  verdict: Verdict,
  caller: Caller,
): Promise<PeriodStatus> {
  let expected = verdict.proposal;
  let warnings: string[] = [];
  const status = await takeStep(services, name, caller, verdict.reason ?? null, async (found, signed) => {
    const proposal = pendingIn(found, expected);
    expected = proposal.number;
    requireSecondSignature(proposal, caller);
    const jobs = await Promise.all(proposal.jobs.map((id) => services.lake.jobs.get(id)));
    if (proposal.correction > 0) requireCurrentCorrection(found, jobs);
    else requireFresh(found);
    await requireAsProposed(services, found, proposal, jobs);
    const approval: Approval =
      proposal.correction > 0
        ? await approvalOfCorrection(services, found, signed, jobs[0] as JobRecord)
        : { ...signed, kind: "approval" };
    const { payees } = found.definition;
    if (!payees) return approval;
    warnings = warningsOf(found.history, proposal, services.timeZone);
    const posted = await postApproval(services, found, { proposal, approval }, payableOfJobs(jobs));
    const isBuilt = jobs.some(({ tables }) => tables[payees.table.name]);
    return { ...approval, payeesTable: isBuilt ? payees.table.name : undefined, posted };
  });
  return { ...status, warnings };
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
    requireProposalNumber(history, (approvals.at(-1) ?? own).proposal, verdict.proposal);
    if (approvals.some(({ issues }) => issues.length > 0))
      conflict(`A payment file of ${period} exists, so it stays closed. Change it with a correction.`);
    if (outcomesOf(history, approvals).some(({ cause }) => cause !== "void"))
      conflict(`A payment of ${period} was made, so it stays closed. Change it with a correction.`);
    if (approvals.some(({ paidElsewhere }) => paidElsewhere))
      conflict(`Another system paid ${period}, so it stays closed. Change it with a correction.`);
    const others = history.payouts.filter(({ proposal }) => !("period" in proposal) || proposal.period !== period);
    const counting = payoutCounting({ payouts: others }, own, definition.payees?.transfers !== undefined);
    if (counting) {
      const paying = nameOfProposal(counting.proposal);
      conflict(`The payments of ${paying} count what ${period} approved. Change ${period} with a correction.`);
    }
    const reopening: Reopening = { ...signed, kind: "reopening" };
    if (approvals.length === 1) return reopening;
    const { request } = (await services.lake.jobs.get(String(own.proposal.jobs[0]))).status.manifest;
    const change = { definition, request, history: history.with(reopening), withOwnPeriod: true };
    return {
      ...reopening,
      stale: await services.withEngineSession(({ spark }) => stalePeriods(change, services.lake, spark)),
    };
  });
}

function pendingIn({ history, period }: PeriodInBook, expected?: number): Proposal {
  const { proposal, state } = history.closingOf(period);
  if (!proposal)
    return conflict(`${period} is ${state}, and nothing is proposed. A new publication withdraws a proposal.`);
  requireProposalNumber(history, proposal, expected);
  return proposal;
}

async function requireAsProposed(
  services: Using<"books" | "definitions" | "lake">,
  found: PeriodInBook,
  proposal: Proposal,
  jobs: JobRecord[],
): Promise<void> {
  const { files } = services.lake;
  const { definition, history } = found;
  const { payees } = definition;
  for (const job of jobs) for (const table of Object.values(job.tables)) await files.filesOf(table);
  if (!payees) return;
  const owed = sourcesApproved(payableOfJobs(jobs), payees, withPayeesTable(history, definition));
  const transfers = jobs.map(({ tables }) => payees.transfers && tables[payees.transfers.name]);
  await requireUnchanged(files, proposal, [...owed.map(({ stored }) => stored), ...transfers]);
  if (proposal.payment) await requireBookCurrency(services, found, proposal.payment.summary.currency);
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
  const stale = await services.withEngineSession(({ spark }) => stalePeriods(change, services.lake, spark));
  return { ...approval, corrected: { ...corrected, stale } };
}
