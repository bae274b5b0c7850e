import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { JobStatus } from "#contract";
import { useReader } from "#views";
import { call, hasEnded, watch } from "../../api.ts";
import { useCall } from "../../hooks.ts";
import { Explainable, ExplanationDrawer } from "../../parts/explanation.tsx";
import { ActionButton } from "../../parts/fields.tsx";
import { Heading } from "../../parts/heading.tsx";
import { JobKind, useReplaced } from "../../parts/job.tsx";
import { Loaded, State } from "../../parts/states.tsx";
import { go, href, type Route } from "../../route.ts";
import { useSession } from "../../session.ts";
import { CompareTab } from "./compare.tsx";
import { Overview } from "./overview.tsx";
import { ReportTab } from "./report.tsx";
import { readableTables, TablesTab } from "./tables.tsx";

type JobProps = Pick<Route, "query"> & { tab?: string; table?: string };

export function JobPage({ id, ...props }: JobProps & { id: string }): JSX.Element {
  const first = useCall("GET /v1/jobs/{id}", { path: { id } });
  const [latest, setLatest] = useState<JobStatus>();
  const isLive = first.value !== undefined && !hasEnded(first.value);
  useEffect(() => {
    const leaving = new AbortController();
    if (isLive) void watch(id, setLatest, leaving.signal);
    return () => leaving.abort();
  }, [isLive]);
  return <Loaded from={first}>{(job) => <Job job={latest ?? job} {...props} />}</Loaded>;
}

function Job({ job, tab = "overview", table, query }: JobProps & { job: JobStatus }): JSX.Element {
  const { say, label, format, instant } = useReader();
  const hasResults = (job.state === "succeeded" || (job.published && hasEnded(job))) && !job.prunedAt;
  const tabs: Record<string, string> = {
    overview: say("Overview", "Resumen"),
    ...(hasResults && { report: say("Report", "Informe") }),
    ...(readableTables(job).length > 0 && { tables: say("Tables", "Tablas") }),
    ...(hasResults && { compare: say("Compare", "Comparar") }),
  };
  const replaced = useReplaced([job]);
  const shown = Object.hasOwn(tabs, tab) ? tab : "overview";
  return (
    <Explainable jobId={job.id}>
      <Heading
        title={`${label(job.type)}, ${format(job.period, "month")}`}
        badges={
          <span class="row" role="status">
            <State of={job.state} />
            <JobKind job={job} replaced={replaced} />
          </span>
        }
        about={`${say("Book", "Libro")} ${job.book} · ${job.submittedBy} · ${instant(job.submittedAt)}`}
      >
        <Actions job={job} />
      </Heading>
      <nav class="tabs" aria-label={say("This job", "Este trabajo")}>
        {Object.entries(tabs).map(([name, title]) => (
          <a key={name} href={href(["jobs", job.id, name])} aria-current={name === shown ? "page" : undefined}>
            {title}
          </a>
        ))}
      </nav>
      {shown === "overview" && <Overview job={job} />}
      {shown === "report" && <ReportTab job={job} query={query} />}
      {shown === "tables" && <TablesTab job={job} table={table} query={query} />}
      {shown === "compare" && <CompareTab job={job} query={query} />}
      {query.explain && <ExplanationDrawer key={query.explain} asked={query.explain} />}
    </Explainable>
  );
}

function Actions({ job }: { job: JobStatus }): JSX.Element {
  const { say } = useReader();
  const mayOperate = useSession().may("operate");
  const { id, book, type, period, state, published } = job;
  const { request } = job.manifest;
  const open = (started: JobStatus): void => go(["jobs", started.id]);
  const isTried = request.dryRun && state === "succeeded";
  return (
    <>
      {(published || request.correction) && (
        <a class="button" href={href(["periods", book, type, period])}>
          {say("Go to the period", "Ir al periodo")}
        </a>
      )}
      {mayOperate && !hasEnded(job) && (
        <ActionButton work={() => call("POST /v1/jobs/{id}/cancel", { path: { id } })}>
          {say("Cancel", "Cancelar")}
        </ActionButton>
      )}
      {mayOperate && hasEnded(job) && (
        <a class="button" href={href(["submit"], { from: id })}>
          {say("Change and run", "Modificar y ejecutar")}
        </a>
      )}
      {mayOperate && (state === "failed" || state === "cancelled") && (
        <ActionButton work={() => call("POST /v1/jobs/{id}/retry", { path: { id } }).then(open)}>
          {say("Retry", "Repetir")}
        </ActionButton>
      )}
      {mayOperate && isTried && (
        <ActionButton isPrimary work={() => call("POST /v1/jobs", { body: { ...request, dryRun: false } }).then(open)}>
          {say("Run it for real", "Ejecutar de verdad")}
        </ActionButton>
      )}
    </>
  );
}
