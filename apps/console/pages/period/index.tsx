import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { AuditEntry, JobStatus, PeriodStatus } from "#contract";
import { useReader } from "#views";
import { call } from "../../api.ts";
import { useLoad } from "../../hooks.ts";
import { ExplanationDrawer } from "../../parts/explanation.tsx";
import { Card, Heading } from "../../parts/heading.tsx";
import { JobLink } from "../../parts/job.tsx";
import { Loaded, Notice, State } from "../../parts/states.tsx";
import { href, type Route } from "../../route.ts";
import { useJobType, useSession } from "../../session.ts";
import { AuditTable } from "../audit.tsx";
import { type PeriodAction, PeriodDecision, ProposalDialog } from "./dialogs.tsx";
import { Figures } from "./figures.tsx";
import type { PeriodName } from "./name.ts";
import { Signing } from "./signing.tsx";

export function PeriodPage({ name, query }: { name: PeriodName } & Pick<Route, "query">): JSX.Element {
  const { book, type, period } = name;
  const all = useLoad("", (signal) =>
    Promise.all([
      call("GET /v1/books/{book}/periods/{type}/{period}", { path: name }, signal),
      call("GET /v1/jobs", { query: { ...name, state: "succeeded" } }, signal),
      call("GET /v1/books/{book}/audit", { path: { book }, query: { type, period } }, signal),
    ]),
  );
  return (
    <>
      <Loaded from={all}>
        {([status, jobs, log]) => <Period status={status} jobs={jobs.items} log={log.items} onChange={all.reload} />}
      </Loaded>
      {query.explain && <ExplanationDrawer key={query.explain} asked={query.explain} />}
    </>
  );
}

function Period({
  status,
  jobs,
  log,
  onChange,
}: {
  status: PeriodStatus;
  jobs: JobStatus[];
  log: AuditEntry[];
  onChange(): void;
}): JSX.Element {
  const { say, label, format, instant } = useReader();
  const { may } = useSession();
  const { book, type, period, state, stale, current, inForce, previous, proposal, approvals } = status;
  const hasPayees = Boolean(useJobType(type)?.payees);
  const [step, setStep] = useState<PeriodAction>();
  const last = approvals.at(-1);
  const waiting = jobs.filter(
    ({ id, manifest: { request }, startedAt }) =>
      request.correction &&
      !request.dryRun &&
      last &&
      String(startedAt) > last.approved.at &&
      !proposal?.jobs.includes(id),
  );
  const propose = (ids: string[]) =>
    may("operate") &&
    !proposal && (
      <button type="button" class="primary" onClick={() => setStep({ action: "propose", jobs: ids })}>
        {say("Propose…", "Proponer…")}
      </button>
    );
  function closeDialog(): void {
    setStep(undefined);
    // Also after a refusal, which means that the period has moved on.
    onChange();
  }
  const dialog = step && { status, onClose: closeDialog };
  return (
    <>
      <Heading
        title={`${label(type)}, ${format(period, "month")}`}
        badges={
          <span class="row" role="status">
            <State of={state} />
            {stale && <State of="stale" />}
          </span>
        }
        about={<a href={href(["periods", book])}>{`${say("Book", "Libro")} ${book}`}</a>}
      >
        {last && may("reopen") && approvals.every(({ files }) => files.length === 0) && (
          <button type="button" onClick={() => setStep({ action: "reopen" })}>
            {say("Reopen…", "Reabrir…")}
          </button>
        )}
        {last && hasPayees && may("operate") && (
          <a class="button" href={href(["submit"], { from: last.jobs[0], correction: 1 })}>
            {say("Correct…", "Corregir…")}
          </a>
        )}
        {!last && may("operate") && (
          <a class="button" href={href(["submit"], { from: current.jobId })}>
            {say("Run again…", "Volver a ejecutar…")}
          </a>
        )}
        {!last && !stale && propose(inForce.map(({ jobId }) => jobId))}
      </Heading>
      {stale && (
        <Notice tone="bad">
          {say(
            "An earlier period has changed what this one opens with. Run it again or, if it is closed, correct it.",
            "Un periodo anterior ha cambiado la apertura de este. Repítalo o, si está cerrado, corríjalo.",
          )}
        </Notice>
      )}
      {proposal && (
        <Signing key={proposal.number} status={status} signing={proposal} onStep={setStep} onChange={onChange} />
      )}
      {waiting.slice(0, 3).map(({ id }) => (
        <Figures
          key={id}
          jobId={id}
          title={say("A correction, not proposed yet", "Una corrección, aún sin proponer")}
          actions={propose([id])}
        />
      ))}
      {approvals.toReversed().map((approval) => (
        <Signing key={approval.number} status={status} signing={approval} onStep={setStep} onChange={onChange} />
      ))}
      {state === "open" &&
        inForce.map(({ jobId, parts }) => (
          <Figures
            key={jobId}
            jobId={jobId}
            title={[say("Published figures", "Cifras publicadas"), ...(parts ?? [])].join(" · ")}
          />
        ))}
      {previous.length > 0 && (
        <Card title={say("Earlier publications", "Publicaciones anteriores")}>
          <ul class="checks">
            {previous.map(({ jobId, publishedAt }) => (
              <li key={jobId}>
                <JobLink id={jobId} /> {instant(publishedAt)}{" "}
                <a href={href(["jobs", current.jobId, "compare"], { with: jobId })}>
                  {say("Compare with the current one", "Comparar con la actual")}
                </a>
              </li>
            ))}
          </ul>
        </Card>
      )}
      {log.length > 0 && (
        <Card title={say("Audit log", "Auditoría")}>
          <AuditTable entries={log} />
        </Card>
      )}
      {dialog &&
        (step.action === "propose" ? (
          <ProposalDialog {...dialog} jobs={step.jobs} />
        ) : (
          <PeriodDecision {...dialog} action={step.action} />
        ))}
    </>
  );
}
