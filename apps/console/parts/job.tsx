// What several pages show of a job.
import type { JSX } from "preact";
import type { JobStatus, JobTypeDescription, JsonRow, Warning } from "#contract";
import { type TableColumn, Tiles, useReader } from "#views";
import { cellTypeOf, typeOfFigure } from "#wording";
import { call } from "../api.ts";
import { useLoad } from "../hooks.ts";
import { href } from "../route.ts";
import { Notice, State } from "./states.tsx";

/** An id starts with its time, so its end tells jobs apart. */
export function shortId(id: string): string {
  return id.slice(-8);
}

export function JobLink({ id }: { id: string }): JSX.Element {
  return (
    <a class="code" href={href(["jobs", id])}>
      {shortId(id)}
    </a>
  );
}

export function hasKind({ published, manifest: { request } }: JobStatus): boolean {
  return published || request.dryRun || request.correction;
}

/** Those of these jobs whose figures a later one has replaced. */
export function useReplaced(jobs: readonly JobStatus[]): string[] {
  const published = jobs.filter((job) => job.published);
  const { value = [] } = useLoad(published.map(({ id }) => id).join(), (signal) =>
    Promise.all(
      [...new Set(published.map(({ book }) => book))].map((book) =>
        call("GET /v1/books/{book}/periods", { path: { book } }, signal),
      ),
    ),
  );
  return value
    .flatMap(({ items }) => items)
    .flatMap(({ previous, inForce }) =>
      previous.map(({ jobId }) => jobId).filter((id) => inForce.every(({ jobId }) => jobId !== id)),
    );
}

export function JobKind({
  job: { id, published, manifest },
  replaced,
}: {
  job: JobStatus;
  replaced: string[];
}): JSX.Element {
  const { dryRun, correction } = manifest.request;
  return (
    <>
      {Object.entries({ [replaced.includes(id) ? "replaced" : "published"]: published, correction, dryRun }).map(
        ([kind, holds]) => holds && <State key={kind} of={kind} />,
      )}
    </>
  );
}

export function Summary({ summary }: { summary: JsonRow }): JSX.Element | null {
  const { label } = useReader();
  const columns = Object.entries(summary).map(([name, value]) => ({
    name,
    label: label(name),
    type: typeOfFigure(value),
  }));
  return columns.length > 0 ? <Tiles columns={columns} row={summary} /> : null;
}

export function Warnings({ warnings }: { warnings: readonly Warning[] }): JSX.Element | null {
  if (warnings.length === 0) return null;
  return (
    <Notice tone="warn">
      <ul>
        {warnings.map(({ message }) => (
          <li key={message}>{message}</li>
        ))}
      </ul>
    </Notice>
  );
}

/** `corrections` has the payees' columns, and the rows that broke a check have their table's. */
export function tableOf(
  jobType: JobTypeDescription | undefined,
  name: string,
): JobTypeDescription["tables"][number] | undefined {
  return jobType?.tables.find(
    (table) => table.name === (name === "corrections" ? (jobType.payees?.table ?? name) : name),
  );
}

/** Columns keep the names that they have in the downloads and in Delta. */
export function columnsFor(
  jobType: JobTypeDescription | undefined,
  table: string,
  names: readonly string[],
): TableColumn[] {
  const known =
    tableOf(jobType, table)?.columns ??
    (table.startsWith("check_") ? jobType?.tables.flatMap(({ columns }) => columns) : []);
  return names.map((name) => ({
    name,
    label: name,
    type: cellTypeOf(known?.find((column) => column.name === name)?.type),
  }));
}
