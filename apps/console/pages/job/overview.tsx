import type { JSX } from "preact";
import type { JobError, JobStatus, StepStatus } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { hasEnded } from "../../api.ts";
import { Card, Facts } from "../../parts/heading.tsx";
import { Summary, Warnings } from "../../parts/job.tsx";
import { Notice, State } from "../../parts/states.tsx";
import { href } from "../../route.ts";

const FILES_SHOWN = 5;

export function Overview({ job }: { job: JobStatus }): JSX.Element {
  const { say, instant } = useReader();
  const links = Object.entries({
    late: say("See the rows that came late", "Ver las filas atrasadas"),
    quarantine: say("See the rows that were set aside", "Ver las filas apartadas"),
  }).filter(([table]) => job.tables.some(({ name, rows }) => name === table && rows > 0));
  return (
    <>
      {!hasEnded(job) && <progress value={job.progress} aria-label={say("Progress", "Progreso")} />}
      {job.prunedAt && (
        <Notice tone="plain">
          {say(
            `Its tables were pruned on ${instant(job.prunedAt)}.`,
            `Sus tablas se purgaron el ${instant(job.prunedAt)}.`,
          )}
        </Notice>
      )}
      {job.error && <Fault error={job.error} />}
      <Summary summary={job.summary} />
      <Warnings warnings={job.warnings} />
      {links.map(([table, text]) => (
        <p key={table}>
          <a href={href(["jobs", job.id, "tables", table])}>{text}</a>
        </p>
      ))}
      <div class="blocks">
        <Steps steps={hasEnded(job) ? job.steps.filter(({ state }) => state !== "pending") : job.steps} />
        <div class="stack">
          <Checks job={job} />
          <Request job={job} />
        </div>
      </div>
    </>
  );
}

function Fault({ error: { message, examples } }: { error: JobError }): JSX.Element {
  const { say } = useReader();
  const title = say("Bad rows", "Filas erróneas");
  const rows = examples.map(({ file, line, key = {}, reason, value }) => ({
    file: file?.split("/").at(-1),
    line,
    reason,
    value,
    key: Object.entries(key)
      .map((pair) => pair.join(" "))
      .join(", "),
  }));
  const labels = {
    file: say("File", "Fichero"),
    line: say("Line", "Línea"),
    reason: say("Fault", "Fallo"),
    value: say("Value", "Valor"),
    key: say("Key", "Clave"),
  };
  return (
    <>
      <Notice tone="bad">
        <p>{message}</p>
      </Notice>
      {rows.length > 0 && (
        <Card title={title}>
          <DataTable
            name={title}
            rows={rows}
            columns={Object.entries(labels).map(([name, label]) => ({ name, label, type: "text" }))}
          />
        </Card>
      )}
    </>
  );
}

function Steps({ steps }: { steps: StepStatus[] }): JSX.Element {
  const { say, format } = useReader();
  const title = say("Steps", "Pasos");
  const columns: TableColumn<StepStatus>[] = [
    { name: "name", label: say("Step", "Paso"), type: "text" },
    {
      name: "state",
      label: say("State", "Estado"),
      type: "text",
      render: ({ state }) =>
        state === "succeeded" ? <span class="quiet">{say("Done", "Hecho")}</span> : <State of={state} />,
    },
    { name: "rows", label: say("Rows", "Filas"), type: "integer" },
    {
      name: "time",
      label: say("Seconds", "Segundos"),
      type: "decimal",
      render: ({ durationMs }) => (durationMs === undefined ? "" : format((durationMs / 1000).toFixed(2), "money")),
    },
  ];
  return (
    <Card title={title}>
      {steps.length > 0 ? (
        <DataTable name={title} columns={columns} rows={steps} />
      ) : (
        <p class="empty">{say("No worker has taken it.", "Ningún proceso lo ha tomado.")}</p>
      )}
    </Card>
  );
}

function Checks({ job: { id, checks } }: { job: JobStatus }): JSX.Element | null {
  const { say } = useReader();
  if (checks.length === 0) return null;
  return (
    <Card title={say("Checks", "Comprobaciones")}>
      <ul class="checks">
        {checks.map(({ name, passed, severity, table }) => (
          <li key={name}>
            <span class={`badge ${passed ? "good" : severity === "warning" ? "warn" : "bad"}`}>
              {passed ? say("Holds", "Se cumple") : say("Fails", "Falla")}
            </span>
            {table ? <a href={href(["jobs", id, "tables", table])}>{name}</a> : name}
          </li>
        ))}
      </ul>
    </Card>
  );
}

function Request({ job: { id, manifest, loads = [], webhooks = [] } }: { job: JobStatus }): JSX.Element {
  const { say } = useReader();
  const sources = Object.entries(manifest.request.inputs).map(([input, { uri }]): [string, string] => {
    const { files = [], tables = [] } = manifest.inputs[input] ?? {};
    const read = [...files, ...tables].map(({ name }) => name);
    const names = read.length > 0 ? read : [uri].flat();
    return [
      input,
      [...names.slice(0, FILES_SHOWN), ...(names.length > FILES_SHOWN ? [`+${names.length - FILES_SHOWN}`] : [])].join(
        ", ",
      ),
    ];
  });
  const { opening, openedFrom } = manifest;
  const opened =
    opening === "book" && openedFrom ? (
      <a href={href(["jobs", openedFrom])}>{say("The book's last month", "El último mes del libro")}</a>
    ) : (
      opening &&
      (opening === "book"
        ? say("Nothing: it is the first month", "Nada: es el primer mes")
        : say("Its inputs", "Sus datos"))
    );
  const followUps = [...loads.map((load) => ({ ...load, name: load.to })), ...webhooks];
  return (
    <Card title={say("Request", "Solicitud")}>
      <Facts
        facts={[
          ...sources,
          ...Object.entries(manifest.request.params).map(([name, value]): [string, string] => [name, String(value)]),
          ...followUps.map(({ name, state, error }): [string, JSX.Element] => [
            name,
            <span key={name}>
              <State of={state} /> {error}
            </span>,
          ]),
          [say("Opens from", "Parte de"), opened],
          [say("Engine", "Motor"), manifest.versions.engine],
          [
            "Id",
            <span key="id" class="code">
              {id}
            </span>,
          ],
        ]}
      />
    </Card>
  );
}
