import type { JSX } from "preact";
import type { JobStatus, JsonRow } from "#contract";
import { type TableColumn, useReader } from "#views";
import { call, download, hasEnded } from "../../api.ts";
import { ActionButton, Input } from "../../parts/fields.tsx";
import { columnsFor, tableOf } from "../../parts/job.tsx";
import { Rows } from "../../parts/rows.tsx";
import { amend, href, type Route } from "../../route.ts";
import { useJobType } from "../../session.ts";

const FORMATS = [
  ["csv", "CSV"],
  ["xlsx", "Excel"],
  ["parquet", "Parquet"],
] as const;

/** Its results if it has them, and in any case the rows that broke the request's checks. */
export function readableTables(job: JobStatus): { name: string; rows: number }[] {
  if (job.prunedAt || !hasEnded(job)) return [];
  const offenders = job.checks.flatMap(({ table, rows = 0 }) => (table ? { name: table, rows } : []));
  return [...(job.state === "succeeded" || job.published ? job.tables : []), ...offenders];
}

/** An amount is shown as 6,200.00 or 6.200,00, and stored as 6200.00. */
function asStored(search: string): string {
  return /^-?\d{1,3}([., ]?\d{3})*[.,]\d\d$/.test(search)
    ? search.replace(/[., ]/g, "").replace(/\d\d$/, ".$&")
    : search;
}

export function TablesTab({
  job,
  table,
  query: { search, sort, cursor },
}: { job: JobStatus; table?: string } & Pick<Route, "query">): JSX.Element {
  const { say, format } = useReader();
  const jobType = useJobType(job.type);
  const tables = readableTables(job);
  const preferred = [table, "corrections", ...(jobType?.headline ?? [])];
  const [{ name, rows } = { name: "", rows: 0 }] = [
    ...preferred.flatMap((wanted) => tables.filter((one) => one.name === wanted)),
    ...tables,
  ];
  const known = tableOf(jobType, name);
  const route = "GET /v1/jobs/{id}/tables/{name}";
  const path = { id: job.id, name };
  const query = { search: search && asStored(search), sort };

  const sortable = (column: TableColumn): TableColumn => ({
    ...column,
    sorted: sort === column.name ? "ascending" : sort === `-${column.name}` ? "descending" : undefined,
    onSort: () =>
      amend({
        sort: sort === column.name ? `-${column.name}` : sort === `-${column.name}` ? undefined : column.name,
        cursor: undefined,
      }),
  });
  const columns = (first: JsonRow): TableColumn[] =>
    columnsFor(jobType, name, Object.keys(first)).map((column) =>
      job.manifest.encryption?.columns.includes(column.name) ? column : sortable(column),
    );
  return (
    <>
      <nav class="pills" aria-label={say("Tables", "Tablas")}>
        {tables.map((one) => (
          <a
            key={one.name}
            href={href(["jobs", job.id, "tables", one.name])}
            aria-current={one.name === name ? "page" : undefined}
          >
            {one.name} <small>{format(one.rows, "integer")}</small>
          </a>
        ))}
      </nav>
      <div class="card" key={name}>
        <div class="spread">
          <Input
            label={say("Search", "Buscar")}
            isLabelHidden
            type="search"
            placeholder={say("Search", "Buscar")}
            value={search}
            onChange={(text) => amend({ search: text, cursor: undefined })}
          />
          <div class="row">
            <span class="note">{say("Download all", "Descargar todo")}</span>
            {FORMATS.map(([kind, title]) => (
              <ActionButton
                key={kind}
                work={() => download(`${name}.${kind}`, route, { path, query: { format: kind } })}
              >
                {title}
              </ActionButton>
            ))}
          </div>
        </div>
        {known?.name === name && <p class="note">{known.description}</p>}
        <Rows
          {...{ name, columns }}
          source={[path, query]}
          load={(page, signal) => call(route, { path, query: { ...query, ...page } }, signal)}
          size={50}
          total={search ? undefined : rows}
          explain={known && { table: name, key: known.key }}
          paging={[Number(cursor) || 0, (to) => amend({ cursor: to || undefined })]}
        />
      </div>
    </>
  );
}
