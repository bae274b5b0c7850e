import { type Caller, conflict, hasEnded, type PeriodStatus, type ProposalRequest, refuse } from "#contract";
import { CORRECTIONS, factsOf, frozenRowsOf, hashOfRecord, type JobRecord, seal, storedBy } from "#lake";
import { freeze, type PayableOfJob, requireBookCurrency, requireWholeCorrection, warningsOf } from "#payables";
import { type PeriodInBook, takeStep, type Using } from "#periods";
import { hasEarlierChanged } from "#pipeline";
import { type PeriodName, requireResults } from "#results";

/** Proposes an open period's published jobs, or a closed period's correction. */
export function propose(
  services: Using<"books" | "definitions" | "lake" | "timeZone" | "withEngineSession" | "readingOf" | "copyToDelta">,
  name: PeriodName,
  request: ProposalRequest,
  caller: Caller,
): Promise<PeriodStatus> {
  const { lake } = services;
  return takeStep(services, name, caller, request.reason ?? null, async (found, signed) => {
    const { history, period } = found;
    const { state, proposal } = history.closingOf(period);
    if (proposal)
      conflict(`${proposal.by} has already made a proposal for ${period}. It must be approved or rejected first.`);
    const inForce = history.inForce(period).map(({ jobId }) => jobId);
    const ids = [...new Set(request.jobs ?? inForce)];
    const jobs = await Promise.all(ids.map((id) => lake.jobs.get(id, caller)));
    if (state === "closed") requireCurrentCorrection(found, jobs);
    else if (String(ids.toSorted()) !== String(inForce.toSorted()))
      conflict(`Only what is published can be proposed. For ${period} that is ${inForce.join(", ")}.`);
    else requireFresh(found);
    if (!jobs.every(({ status }) => hasEnded(status)))
      conflict("Its job is still copying its tables into Delta. Wait for it to end.");

    const { payees, type } = found.definition;
    if (!payees && (request.payment || request.adjustments))
      refuse(`${type} has no payees, so it pays nothing. Leave the payment details and adjustments out.`);
    if (state === "closed") await requireWholeCorrection(services, found, jobs[0] as JobRecord);
    if (request.payment) await requireBookCurrency(services, found, request.payment.currency, ids);
    const currency = request.payment?.currency ?? jobs[0]?.status.manifest.currency;
    const { payment, adjustments } = await freeze(services, found, payableOfJobs(jobs), { ...request, currency });
    const seals = await seal(lake.files, [
      ...jobs.flatMap((job) => storedBy(job.status.id, job)),
      ...frozenRowsOf(payment),
    ]);
    const facts = Object.fromEntries(jobs.map((job) => [job.status.id, hashOfRecord(factsOf(job.status))]));
    const warnings = [
      ...jobs.flatMap(({ status }) => status.warnings.map(({ message }) => message)),
      ...(payees ? warningsOf(history, { period, payment }, services.timeZone) : []),
    ];
    const correction = state === "closed" ? Number(jobs[0]?.correction?.number) : 0;
    return {
      ...signed,
      kind: "proposal",
      jobs: ids,
      correction,
      payment,
      adjustments,
      paidElsewhere: request.paidElsewhere,
      warnings,
      seals,
      facts,
    };
  });
}

export function payableOfJobs([job]: readonly JobRecord[]): PayableOfJob {
  const { status, tables, correction } = job as JobRecord;
  return {
    period: status.period,
    jobId: status.id,
    corrections: correction && tables[CORRECTIONS.table],
  };
}

export function requireFresh({ history, period }: PeriodInBook): void {
  if (history.isStale(period))
    conflict(`${period} is stale: an earlier period has changed what it opens with. Run it again.`);
}

/** A correction is a difference from what was approved when it ran, so it holds only while that does. */
export function requireCurrentCorrection(
  { book, type, period, definition, history }: PeriodInBook,
  [job, another]: readonly JobRecord[],
): void {
  const { status, correction } = job as JobRecord;
  const { request } = status.manifest;
  if (another || !request.correction || status.book !== book || status.type !== type || status.period !== period) {
    conflict(`${period} is closed. To change it, run a job with \`correction: true\`, and propose that job.`);
  }
  requireResults(job as JobRecord);
  if (request.dryRun) conflict("That correction was a dry run. Run it again without.");
  const { approvals } = history.closingOf(period);
  if (approvals.some(({ proposal }) => proposal.jobs.includes(status.id)))
    conflict("That correction is already approved.");
  if (correction?.follows !== approvals.at(-1)?.approval.number)
    conflict(`What is approved for ${period} has changed since that correction ran. Run it again.`);
  if (hasEarlierChanged(definition, status.manifest, history)) {
    conflict("An earlier period has changed since that correction ran. Run it again.");
  }
}
