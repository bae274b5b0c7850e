// A payment run pays what is owed now, outside any period. It takes two keys, as a period does.
import { type Caller, conflict, type RunRequest, type RunStatus, type Verdict } from "#contract";
import { type FrozenPayment, filesOf, frozenRowsOf, type History, type RunProposal, seal } from "#lake";
import { freeze, payeesOf, postApproval, requireBookCurrency, unpaidWarnings, warningsOf } from "#payables";
import { findType, recordStep, requireProposalNumber, type TypeInBook, type TypeName, type Using } from "#periods";
import { signatureOf } from "#results";
import { requireSecondSignature } from "./signatures.ts";

type Services = Using<
  "books" | "definitions" | "lake" | "timeZone" | "withEngineSession" | "readingOf" | "copyToDelta"
>;

export async function proposeRun(
  services: Services,
  name: TypeName,
  request: RunRequest,
  caller: Caller,
): Promise<RunStatus> {
  const after = await recordStep(services, name, caller, request.reason ?? null, async (found, signed) => {
    const { history } = found;
    const { proposal, approved } = history.runs;
    const hasTransfers = payeesOf(found).transfers !== undefined;
    if (proposal) conflict(`${proposal.by} has already proposed a payment run. It must be approved or rejected first.`);
    const { currency } = request.payment;
    const unpaidJobs = history.approvals.flatMap(({ proposal, paidElsewhere }) =>
      proposal.payment || paidElsewhere ? [] : proposal.jobs,
    );
    await requireBookCurrency(services, found, currency, unpaidJobs);
    const frozen = await freeze(services, found, undefined, { ...request, currency });
    const payment = frozen.payment as FrozenPayment;
    return {
      ...signed,
      ...frozen,
      kind: "run-proposal",
      run: approved.length + 1,
      payment,
      warnings: [...unpaidWarnings(history, hasTransfers), ...warningsOf(history, { payment }, services.timeZone)],
      seals: await seal(services.lake.files, frozenRowsOf(payment)),
    };
  });
  return describeRun(name, after, after.runs.proposal as RunProposal);
}

export async function approveRun(
  services: Services,
  name: TypeName,
  verdict: Verdict,
  caller: Caller,
): Promise<RunStatus> {
  let read: RunProposal | undefined;
  const after = await recordStep(services, name, caller, verdict.reason ?? null, async (found, signed) => {
    const proposal = pendingIn(found, read?.number ?? verdict.proposal);
    read = proposal;
    requireSecondSignature(proposal, caller);
    await requireBookCurrency(services, found, proposal.payment.summary.currency);
    const posted = await postApproval(services, found, { proposal, approval: signed });
    return posted && { ...signed, kind: "run-approval", run: proposal.run, posted };
  });
  const proposal = read as RunProposal;
  return { ...describeRun(name, after, proposal), warnings: warningsOf(after, proposal, services.timeZone) };
}

export async function rejectRun(
  services: Services,
  name: TypeName,
  verdict: Verdict,
  caller: Caller,
): Promise<RunStatus> {
  let read: RunProposal | undefined;
  const after = await recordStep(services, name, caller, verdict.reason ?? null, async (found, signed) => {
    read = pendingIn(found, read?.number ?? verdict.proposal);
    return { ...signed, kind: "run-rejection", run: read.run };
  });
  return describeRun(name, after, read as RunProposal);
}

/** The one that waits, and then those that were approved, the latest first. */
export async function listRuns(
  services: Using<"definitions" | "lake">,
  name: TypeName,
  caller: Caller,
): Promise<RunStatus[]> {
  const { history } = await findType(services, name, caller);
  const { proposal, approved } = history.runs;
  const proposals = [...approved.map((run) => run.proposal), ...(proposal ? [proposal] : [])];
  return proposals.reverse().map((own) => describeRun(name, history, own));
}

function pendingIn({ type, history }: TypeInBook, expected?: number): RunProposal {
  const proposal = history.runs.proposal ?? conflict(`No payment run of ${type} is proposed.`);
  requireProposalNumber(history, proposal, expected);
  return proposal;
}

function describeRun({ book, type }: TypeName, history: History, proposal: RunProposal): RunStatus {
  const { run, number, warnings, payment, adjustments } = proposal;
  const { runs } = history;
  const approved = runs.approved.find((own) => own.proposal.number === number);
  const undecided = runs.proposal?.number === number ? "proposed" : "rejected";
  return {
    book,
    type,
    run,
    state: approved ? (approved.issues.length > 0 ? "issued" : "approved") : undecided,
    number,
    ordinal: history.ordinalOf(proposal),
    proposed: signatureOf(proposal),
    warnings,
    payment: payment.summary,
    adjustments: adjustments?.summary ?? null,
    approved: approved ? signatureOf(approved.approval) : null,
    files: approved ? filesOf(history, approved) : [],
  };
}
