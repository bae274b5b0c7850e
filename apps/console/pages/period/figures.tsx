import type { ComponentChildren, JSX } from "preact";
import type { JobStatus } from "#contract";
import { useReader } from "#views";
import { call } from "../../api.ts";
import { useCall } from "../../hooks.ts";
import { Explainable } from "../../parts/explanation.tsx";
import { Card } from "../../parts/heading.tsx";
import { columnsFor, JobLink, Summary, tableOf, Warnings } from "../../parts/job.tsx";
import { Rows } from "../../parts/rows.tsx";
import { Loaded } from "../../parts/states.tsx";
import { href } from "../../route.ts";
import { useJobType } from "../../session.ts";

export function Figures({
  jobId,
  title,
  actions,
}: {
  jobId: string;
  title: string;
  actions?: ComponentChildren;
}): JSX.Element {
  return (
    <Card title={title} actions={actions}>
      <Loaded from={useCall("GET /v1/jobs/{id}", { path: { id: jobId } })}>{(job) => <FiguresOf job={job} />}</Loaded>
    </Card>
  );
}

/** What whoever signs should see of a job: its totals, its warnings, and what each payee is owed. */
export function FiguresOf({ job }: { job: JobStatus }): JSX.Element {
  const { say, label } = useReader();
  const jobType = useJobType(job.type);
  const isCorrection = job.manifest.request.correction;
  const name = isCorrection ? "corrections" : (jobType?.payees?.table ?? jobType?.headline[0]);
  const table = job.tables.find((own) => own.name === name);
  const { correctedPayees = null, raisedBy = null, loweredBy = null } = job.summary;
  const tabs = {
    report: say("Report", "Informe"),
    tables: say("Tables", "Tablas"),
    compare: say("Compare", "Comparar"),
  };
  return (
    <Explainable jobId={job.id}>
      <Summary summary={isCorrection ? { correctedPayees, raisedBy, loweredBy } : job.summary} />
      <Warnings warnings={job.warnings} />
      {table && (
        <Rows
          name={`${table.name} ${job.id}`}
          source={[job.id, table.name]}
          load={(query, signal) =>
            call("GET /v1/jobs/{id}/tables/{name}", { path: { id: job.id, name: table.name }, query }, signal)
          }
          columns={(first) =>
            columnsFor(
              jobType,
              table.name,
              Object.keys(first).filter((column) => !(isCorrection && column === "correction")),
            ).map((column) => ({ ...column, label: label(column.name) }))
          }
          explain={{ table: table.name, key: tableOf(jobType, table.name)?.key ?? [] }}
          size={8}
          total={table.rows}
        />
      )}
      <p class="row links">
        <span>
          {say("Job", "Trabajo")} <JobLink id={job.id} />
        </span>
        {Object.entries(tabs).map(([tab, title]) => (
          <a key={tab} href={href(["jobs", job.id, tab])}>
            {title}
          </a>
        ))}
      </p>
    </Explainable>
  );
}
