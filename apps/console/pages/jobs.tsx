import type { JSX } from "preact";
import type { JobStatus } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { hasEnded } from "../api.ts";
import { useCall, useEvery } from "../hooks.ts";
import { column } from "../parts/column.ts";
import { Input, Select } from "../parts/fields.tsx";
import { Heading } from "../parts/heading.tsx";
import { hasKind, JobKind, shortId, useReplaced } from "../parts/job.tsx";
import { Loaded, State, useStateName } from "../parts/states.tsx";
import { amend, href, type Route } from "../route.ts";
import { useSession } from "../session.ts";

const STATES = ["queued", "running", "succeeded", "failed", "cancelled"];

export function JobsPage({ query: { book, type, period, state, cursor } }: Pick<Route, "query">): JSX.Element {
  const { say, label, format, instant } = useReader();
  const { jobTypes, may } = useSession();
  const stateName = useStateName();
  // The service refuses any other state that a link may hold.
  const filter = { book, type, period, state: state as JobStatus["state"] | undefined };
  const jobs = useCall("GET /v1/jobs", { query: { ...filter, cursor } });
  const books = useCall("GET /v1/books", {}).value?.items.map(({ name }) => name) ?? [];
  useEvery(jobs.value?.items.every(hasEnded) ? 15_000 : 2_000, jobs.reload);
  const set = (name: string) => (value: string) => amend({ [name]: value, cursor: undefined });
  const replaced = useReplaced(jobs.value?.items ?? []);
  const all = say("All", "Todos");

  const columns: TableColumn<JobStatus>[] = [
    column(say("Job", "Trabajo"), (job) => (
      <a href={href(["jobs", job.id])}>{`${label(job.type)}, ${format(job.period, "month")}`}</a>
    )),
    column(say("State", "Estado"), (job) => (
      <div class="row unbroken">
        {!(job.state === "succeeded" && hasKind(job)) && <State of={job.state} />}
        <JobKind job={job} replaced={replaced} />
      </div>
    )),
    column(say("Book", "Libro"), (job) => job.book),
    column(say("Warnings", "Avisos"), (job) => job.warnings.length || "", "integer"),
    column(say("Submitted", "Enviado"), (job) => instant(job.submittedAt)),
    column(say("By", "Por"), (job) => job.submittedBy),
    column("Id", (job) => <span class="code quiet">{shortId(job.id)}</span>),
  ];
  const isFiltered = Object.values(filter).some(Boolean);
  return (
    <>
      <Heading title={say("Jobs", "Trabajos")}>
        {may("operate") && (
          <a class="button primary" href={href(["submit"], { book })}>
            {say("New job", "Nuevo trabajo")}
          </a>
        )}
      </Heading>
      <div class="filters">
        <Select
          label={say("Book", "Libro")}
          none={all}
          options={[...new Set([...books, ...(jobs.value?.items.map((job) => job.book) ?? [])])].sort()}
          value={book}
          onChange={set("book")}
        />
        <Select
          label={say("Type", "Tipo")}
          none={all}
          options={jobTypes.map((one) => [one.type, label(one.type)])}
          value={type}
          onChange={set("type")}
        />
        <Input label={say("Month", "Mes")} placeholder="2026-03" value={period} onChange={set("period")} />
        <Select
          label={say("State", "Estado")}
          none={all}
          options={STATES.map((one) => [one, stateName(one)])}
          value={state}
          onChange={set("state")}
        />
      </div>
      <div class="card">
        <Loaded from={{ ...jobs, isBusy: false }}>
          {({ items, next }) => (
            <>
              {items.length > 0 && <DataTable name={say("Jobs", "Trabajos")} columns={columns} rows={items} />}
              {items.length === 0 && (
                <p class="empty">
                  {isFiltered
                    ? say("No job fits these filters.", "Ningún trabajo cumple estos filtros.")
                    : say("No job has run yet.", "Aún no se ha ejecutado ningún trabajo.")}
                </p>
              )}
              {(cursor || next) && (
                <div class="row">
                  {cursor && (
                    <a class="button" href={href(["jobs"], filter)}>
                      {say("Newest", "Más recientes")}
                    </a>
                  )}
                  {next && (
                    <a class="button" href={href(["jobs"], { ...filter, cursor: next })}>
                      {say("Older", "Anteriores")}
                    </a>
                  )}
                </div>
              )}
            </>
          )}
        </Loaded>
      </div>
    </>
  );
}
