import type { JSX } from "preact";
import type { Comparison, DifferingRow, InputSpec, JobStatus, TableComparison } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { call, download, upload } from "../../api.ts";
import { useAction, useCall, useLoad } from "../../hooks.ts";
import { Drop } from "../../parts/drop.tsx";
import { ActionButton, Input, Select } from "../../parts/fields.tsx";
import { Card, Facts } from "../../parts/heading.tsx";
import { columnsFor, shortId, tableOf } from "../../parts/job.tsx";
import { Failure, Loaded, Notice, State, useStateName } from "../../parts/states.tsx";
import { amend, type Route } from "../../route.ts";
import { useJobType, useSession } from "../../session.ts";

const ROWS_SHOWN = 25;
const WITH_JOB = "GET /v1/jobs/{id}/compare/{other}";
const WITH_FILE = "POST /v1/jobs/{id}/tables/{name}/compare";

export function CompareTab({ job, query }: { job: JobStatus } & Pick<Route, "query">): JSX.Element {
  const { say, format, instant } = useReader();
  const stateName = useStateName();
  const { may } = useSession();
  const jobType = useJobType(job.type);
  const others = useCall("GET /v1/jobs", {
    query: { book: job.book, type: job.type, state: "succeeded", limit: 100 },
  });
  const uploading = useAction();
  const tables =
    jobType?.tables.map(({ name }) => name).filter((name) => job.tables.some((own) => own.name === name)) ?? [];
  const {
    with: other,
    file,
    table = jobType?.headline.find((name) => tables.includes(name)) ?? String(tables[0]),
  } = query;
  const names = tableOf(jobType, table)?.columns.map(({ name }) => name) ?? [];
  const theirs = (name: string): string | undefined => query[`${table}.${name}`];
  const renamed = names.flatMap((name): [string, string][] => {
    const own = theirs(name);
    return own === undefined ? [] : [[name, own]];
  });
  const describe = ({ id, period, submittedAt, published, manifest: { request } }: JobStatus): [string, string] => {
    const kind = published ? "published" : request.dryRun ? "dryRun" : request.correction ? "correction" : "succeeded";
    return [id, [format(period, "month"), stateName(kind), instant(submittedAt), shortId(id)].join(" · ")];
  };
  return (
    <>
      <div class="blocks">
        <Card title={say("With another job", "Con otro trabajo")}>
          <Select
            label={say("Job", "Trabajo")}
            hint={say("The older of the two is “before”.", "El más antiguo de los dos es el «antes».")}
            none={say("Choose one", "Elija uno")}
            options={others.value?.items.filter(({ id, prunedAt }) => id !== job.id && !prunedAt).map(describe) ?? []}
            value={other}
            onChange={(id) => amend({ with: id, file: undefined })}
          />
          <Failure error={others.error} />
        </Card>
        {may("operate") && (
          <Card title={say("With another system's file", "Con el fichero de otro sistema")}>
            <Select
              label={say("Table", "Tabla")}
              options={tables}
              value={table}
              onChange={(name) => amend({ table: name, file: undefined })}
            />
            <Drop
              label={uploading.isBusy ? say("Uploading…", "Subiendo…") : say("File to compare", "Fichero que comparar")}
              onFiles={([first]) =>
                first &&
                uploading.run(async () => amend({ file: await upload(first.file, job.book), table, with: undefined }))
              }
            />
            <Failure error={uploading.error} />
            {file && (
              <p class="note">
                {say(
                  "Where the file names a column otherwise, write its name:",
                  "Si el fichero llama de otro modo a una columna, escriba su nombre:",
                )}
              </p>
            )}
            <div class="fields narrow">
              {(file ? names : []).map((name) => (
                <Input
                  key={name}
                  label={name}
                  placeholder={name}
                  value={theirs(name)}
                  onChange={(own) => amend({ [`${table}.${name}`]: own })}
                />
              ))}
            </div>
          </Card>
        )}
      </div>
      {other && (
        <Differences
          key={other}
          type={job.type}
          path={other < job.id ? { id: other, other: job.id } : { id: job.id, other }}
        />
      )}
      {file && (
        <Differences
          key={file}
          type={job.type}
          path={{ id: job.id, name: table }}
          body={{ with: { uri: file, columns: Object.fromEntries(renamed) } }}
        />
      )}
    </>
  );
}

type Asked = { type: string } & (
  | { path: { id: string; other: string }; body?: undefined }
  | { path: { id: string; name: string }; body: { with: InputSpec } }
);

function firstRows({ path, body }: Asked, signal: AbortSignal): Promise<Comparison> {
  const query = { limit: ROWS_SHOWN };
  return body ? call(WITH_FILE, { path, query, body }, signal) : call(WITH_JOB, { path, query }, signal);
}

function saveAll({ path, body }: Asked, table: string): Promise<void> {
  const name = `${table}.differences.csv`;
  return body
    ? download(name, WITH_FILE, { path, query: { format: "csv" }, body })
    : download(name, WITH_JOB, { path, query: { format: "csv", table } });
}

function Differences(asked: Asked): JSX.Element {
  const { say } = useReader();
  const comparison = useLoad(JSON.stringify([asked.path, asked.body]), (signal) => firstRows(asked, signal));
  return (
    <Loaded from={comparison}>
      {({ equal, causes, tables }) => (
        <>
          <Notice tone={equal ? "good" : "warn"}>
            <ul>
              {tables.map(({ name, onlyIn, equal: isEqual, changed, added, removed, ignored }) => {
                const same = onlyIn ? say("only one job built it", "solo un trabajo la generó") : say("equal", "igual");
                const counts = say(
                  `${changed} changed, ${added} added, ${removed} removed`,
                  `${changed} cambiadas, ${added} añadidas, ${removed} eliminadas`,
                );
                return (
                  <li
                    key={name}
                  >{`${name}: ${isEqual ? same : counts}${ignored.length > 0 ? ` (${say("not compared", "sin comparar")}: ${ignored.join(", ")})` : ""}`}</li>
                );
              })}
            </ul>
          </Notice>
          {causes.length > 0 && (
            <Card title={say("What they were given differently", "Qué recibieron distinto")}>
              <Facts facts={causes.map(({ name, before, after }) => [name, `${before ?? "–"} → ${after ?? "–"}`])} />
            </Card>
          )}
          {tables
            .filter((table) => !table.equal)
            .sort((a, b) => Number(a.totals.all?.rows) - Number(b.totals.all?.rows))
            .map((table) => (
              <Table key={table.name} table={table} asked={asked} />
            ))}
        </>
      )}
    </Loaded>
  );
}

type Line = Partial<DifferingRow> & { column: string; isFirst: boolean };

function Table({ table: { name, items, totals, next }, asked }: { table: TableComparison; asked: Asked }): JSX.Element {
  const { say, format } = useReader();
  const { type, body } = asked;
  const jobType = useJobType(type);
  const differing = ({ before, after }: Partial<DifferingRow>): string[] =>
    Object.keys({ ...before, ...after }).filter((column) => (before?.[column] ?? null) !== (after?.[column] ?? null));
  const linesOf = (row: Partial<DifferingRow>, columns: string[]): Line[] =>
    (columns.length > 0 ? columns : [""]).map((column, place) => ({ ...row, column, isFirst: place === 0 }));
  const totalled = Object.keys(totals.all?.difference ?? {});
  const lines = [
    ...items.flatMap((row) => linesOf(row, differing(row))),
    ...(totalled.length > 0 ? linesOf({ ...totals.all }, totalled) : []),
  ];
  const side = (which: "before" | "after" | "difference", label: string): TableColumn<Line> => ({
    name: which,
    label,
    type: "decimal",
    render: (line) => format(line[which]?.[line.column], columnsFor(jobType, name, [line.column])[0]?.type ?? "text"),
  });
  const columns: TableColumn<Line>[] = [
    {
      name: "change",
      label: say("Row", "Fila"),
      type: "text",
      render: ({ change, isFirst }) =>
        isFirst && (change ? <State of={change} /> : <b>{say("All that differ", "Todas las distintas")}</b>),
    },
    ...Object.keys(items[0]?.key ?? {}).map(
      (part): TableColumn<Line> => ({
        name: `key ${part}`,
        label: part,
        type: "text",
        render: ({ key, isFirst }) => isFirst && String(key?.[part] ?? ""),
      }),
    ),
    { name: "column", label: say("Column", "Columna"), type: "text" },
    side("before", body ? "Cuadre" : say("Before", "Antes")),
    side("after", body ? say("The file", "El fichero") : say("After", "Después")),
    side("difference", say("Difference", "Diferencia")),
  ];
  const save = (): Promise<void> => saveAll(asked, name);
  return (
    <Card title={name} actions={<ActionButton work={save}>{say("Download all", "Descargar todo")}</ActionButton>}>
      <DataTable name={name} columns={columns} rows={lines} />
      {next && (
        <p class="note">
          {say(
            `The first ${ROWS_SHOWN} rows. The totals are of all.`,
            `Las primeras ${ROWS_SHOWN} filas. Los totales son de todas.`,
          )}
        </p>
      )}
    </Card>
  );
}
