import type { JSX } from "preact";
import type { JobStatus, ReportFilter } from "#contract";
import { Blocks, useReader } from "#views";
import { download } from "../../api.ts";
import { useCall } from "../../hooks.ts";
import { ActionButton, Input, Select } from "../../parts/fields.tsx";
import { Loaded } from "../../parts/states.tsx";
import { amend, href, type Route } from "../../route.ts";

export function ReportTab({
  job,
  query: { explain: _, ...filters },
}: { job: JobStatus } & Pick<Route, "query">): JSX.Element {
  const { say, language } = useReader();
  const route = "GET /v1/jobs/{id}/report";
  const path = { id: job.id };
  const query = { filter: Object.entries(filters).map((pair) => pair.join("=")), lang: language };
  const report = useCall(route, { path, query });
  const save = (): Promise<void> =>
    download(`${job.type}-${job.period}.html`, route, { path, query: { ...query, format: "html" } });
  return (
    <>
      <div class="spread ends">
        <div class="filters">
          {report.value?.filters.map((filter) => (
            <Filter key={filter.name} filter={{ ...filter, value: filters[filter.name] ?? null }} period={job.period} />
          ))}
          {query.filter.length > 0 && (
            <a class="button" href={href(["jobs", job.id, "report"])}>
              {say("Clear filters", "Quitar filtros")}
            </a>
          )}
        </div>
        <div class="row">
          <ActionButton work={save}>{say("Download as HTML", "Descargar en HTML")}</ActionButton>
        </div>
      </div>
      <Loaded from={report}>
        {({ blocks, currency }) => (
          <>
            {currency && <p class="quiet">{say(`Amounts in ${currency}`, `Importes en ${currency}`)}</p>}
            <Blocks blocks={blocks} />
          </>
        )}
      </Loaded>
    </>
  );
}

function Filter({
  filter: { name, label, value, choices },
  period,
}: {
  filter: ReportFilter;
  period: string;
}): JSX.Element {
  const { say } = useReader();
  const field = { label, value: value ?? "", onChange: (chosen: string) => amend({ [name]: chosen }) };
  if (choices) return <Select {...field} none={say("All", "Todos")} options={choices} />;
  const [year = 0, month = 0] = period.split("-").map(Number);
  const [min, max] = [`${period}-01`, new Date(Date.UTC(year, month, 0)).toISOString().slice(0, 10)];
  const shown = value ?? (name === "to" ? max : min);
  // A day that is being typed passes through others, such as one of the year 2.
  return (
    <Input
      {...field}
      value={shown}
      type="date"
      min={min}
      max={max}
      onChange={(day) => (day === "" || (day >= min && day <= max)) && field.onChange(day)}
    />
  );
}
