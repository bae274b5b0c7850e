import type { JSX } from "preact";
import type { Inspection, JobTypeDescription } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { cellTypeOf } from "#wording";
import { call } from "../../api.ts";
import { useLoad } from "../../hooks.ts";
import { Input } from "../../parts/fields.tsx";
import { Warnings } from "../../parts/job.tsx";
import { Failure, Notice } from "../../parts/states.tsx";
import { type Draft, type InputDraft, identityOf, NO_INPUT, specOf } from "./draft.ts";
import { Mapping, ReadOptions } from "./reading.tsx";

interface InputProps {
  input: JobTypeDescription["inputs"][number];
  draft: Draft;
  onChange(input: InputDraft): void;
}

export function InputPanel({ input, draft, onChange }: InputProps): JSX.Element {
  const { say, format } = useReader();
  const { type, book, period } = draft;
  const own = draft.inputs[input.name] ?? NO_INPUT;
  const { sources, options } = own;
  const identity = sources.map(identityOf);
  // Only a source of the service's can depend on the month.
  const month = sources.some((source) => "uri" in source) ? period : undefined;
  const inspection = useLoad(JSON.stringify([identity, options, book, month]), async (signal) =>
    sources.length > 0
      ? call(
          "POST /v1/inspections",
          { body: { type, input: input.name, book, period: month, source: await specOf(own, book), rows: 5 } },
          signal,
        )
      : undefined,
  );
  const found = sources.length > 0 ? inspection.value : undefined;
  const badRows = found?.badRows.reduce((total, { count }) => total + count, 0) ?? 0;

  function verdict(): [tone: string, text: string] {
    if (sources.length === 0)
      return ["plain", input.required ? say("Needed", "Necesario") : say("Optional", "Opcional")];
    if (inspection.isBusy) return ["busy", say("Reading…", "Leyendo…")];
    if (!found || found.error) return ["bad", say("Does not read", "No se puede leer")];
    const rows = `${say("Rows", "Filas")}: ${format(found.rowCount, "integer")}`;
    return badRows > 0 ? ["warn", `${rows}, ${say("bad", "erróneas")}: ${format(badRows, "integer")}`] : ["good", rows];
  }
  const [tone, text] = verdict();
  const mend = say(
    "Some columns were not found by name. Choose them below.",
    "No se han encontrado algunas columnas por su nombre. Elíjalas abajo.",
  );
  const setOptions = (changed: InputDraft["options"]): void =>
    onChange({ sources, options: { ...options, ...changed } });
  return (
    <details class="input" open={draft.inputs[input.name] && Object.keys(draft.inputs).length === 1 ? true : undefined}>
      <summary>
        <b>{input.name}</b> <span class="note">{input.description}</span>{" "}
        <span class={`badge ${tone}`} role="status">
          {text}
        </span>
      </summary>
      <div class="stack">
        <div class="row">
          {sources.map((source) => (
            <button
              key={identityOf(source)}
              type="button"
              class="chip"
              aria-label={`${say("Remove", "Quitar")} ${source.path}`}
              onClick={() => onChange({ options, sources: sources.filter((other) => other !== source) })}
            >
              {source.path} ×
            </button>
          ))}
          <Input
            label={say("A path or URI on the service", "Una ruta o URI del servicio")}
            isLabelHidden
            placeholder={say("Add a path or URI", "Añadir ruta o URI")}
            value=""
            onChange={(uri) => uri && onChange({ options, sources: [...sources, { uri, path: uri }] })}
          />
        </div>
        <Failure
          error={
            inspection.error ??
            (found?.error
              ? new Error(
                  found.error.code === "missing_column" && found.mappings.length === 1 ? mend : found.error.message,
                )
              : undefined)
          }
        />
        {found && <Faults found={found} />}
        {sources.length > 0 && <ReadOptions options={options} detected={found?.files[0]} onChange={setOptions} />}
        {sources.length > 0 && (
          <Mapping input={input} options={options} mapping={found?.mappings[0]} onChange={setOptions} />
        )}
        {found && found.rows.length > 0 && <Preview name={input.name} found={found} />}
      </div>
    </details>
  );
}

function Faults({ found: { badRows, warnings } }: { found: Inspection }): JSX.Element {
  const { say } = useReader();
  return (
    <>
      {badRows.length > 0 && (
        <Notice tone="warn">
          <ul>
            {badRows.map(({ reason, count, first: { file, line, problem } }) => (
              <li
                key={reason}
              >{`${reason} (${count}). ${[file && `${file}, ${say("line", "línea")} ${line}`, problem?.value].filter(Boolean).join(": ")}`}</li>
            ))}
          </ul>
        </Notice>
      )}
      <Warnings warnings={warnings} />
    </>
  );
}

function Preview({ name, found: { rows, mappings } }: { name: string; found: Inspection }): JSX.Element {
  const { say } = useReader();
  const given = mappings[0]?.columns.filter((column) => rows.some(({ values }) => values[column.name] !== null)) ?? [];
  const columns: TableColumn[] = given.map((column) => ({
    name: column.name,
    label: column.name,
    type: cellTypeOf(column.type),
  }));
  return (
    <div class="part">
      <h3>{say("The first rows, as the job will see them", "Las primeras filas, como las verá el trabajo")}</h3>
      <DataTable name={name} columns={columns} rows={rows.map(({ values }) => values)} />
    </div>
  );
}
