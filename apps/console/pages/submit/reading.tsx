// How an input's files are read, and the ways to mend that.
import type { JSX } from "preact";
import type { Inspection, JobTypeDescription } from "#contract";
import { useReader } from "#views";
import { Checkbox, Input, Select } from "../../parts/fields.tsx";
import { Adjusting } from "./adjusting.tsx";
import type { InputDraft } from "./draft.ts";

type Options = InputDraft["options"];

interface ReadOptionsProps {
  options: Options;
  onChange(changes: Options): void;
}

/** No column of a file is named so. */
const CONSTANT = "\u2400";

export function ReadOptions({
  options,
  detected,
  onChange,
}: ReadOptionsProps & { detected?: Inspection["files"][number] }): JSX.Element {
  const { say } = useReader();
  const field = (name: "encoding" | "delimiter" | "decimal" | "dateOrder" | "sheet", label: string) => ({
    label,
    value: String(options[name] ?? ""),
    onChange: (value: string) => onChange({ [name]: value || undefined }),
  });
  const found = (value: unknown): string =>
    value ? `${say("Detected", "Detectado")}: ${value === "\t" ? "tab" : value}` : say("Detect", "Detectar");
  const isText = detected?.format === undefined || detected.encoding !== undefined;
  return (
    <div class="part">
      <h3>
        {say("How it is written", "Cómo está escrito")}
        {detected && <span class="note"> · {detected.format}</span>}
      </h3>
      <div class="fields narrow">
        {isText && (
          <Input
            {...field("encoding", say("Encoding", "Codificación"))}
            placeholder={found(detected?.encoding)}
            suggestions={["utf-8", "windows-1252", "cp850"]}
          />
        )}
        {isText && (
          <Select
            {...field("delimiter", say("Delimiter", "Separador"))}
            none={found(detected?.delimiter)}
            options={[",", ";", "|", "tab"]}
          />
        )}
        {(!detected || detected.format === "xlsx") && (
          <Input {...field("sheet", say("Sheet", "Hoja"))} placeholder={found(detected?.sheet)} />
        )}
        <Select
          {...field("decimal", say("Decimals", "Decimales"))}
          none={found(detected?.decimal)}
          options={[
            [".", "1234.50"],
            [",", "1234,50"],
          ]}
        />
        <Select
          {...field("dateOrder", say("Dates", "Fechas"))}
          none={found(detected?.dateOrder)}
          options={[
            ["dmy", "31/03/2026"],
            ["mdy", "03/31/2026"],
            ["ymd", "2026-03-31"],
          ]}
        />
      </div>
      <Checkbox
        label={say("Money is written in cents", "Los importes van en céntimos")}
        checked={Boolean(options.minorUnits)}
        onChange={(is) => onChange({ minorUnits: is || undefined })}
      />
    </div>
  );
}

export function Mapping({
  input,
  options,
  mapping,
  onChange,
}: ReadOptionsProps & {
  input: JobTypeDescription["inputs"][number];
  mapping?: Inspection["mappings"][number];
}): JSX.Element {
  const { say } = useReader();
  const theirs = [
    ...new Set([
      ...(mapping?.columns.flatMap(({ from, name }) =>
        Array.isArray(options.columns?.[name]) ? options.columns[name] : (from ?? []),
      ) ?? []),
      ...(mapping?.unused ?? []),
    ]),
  ].sort();
  const set = (name: string, column?: string | string[], constant?: string): void =>
    onChange({
      columns: { ...options.columns, [name]: column as string },
      constants: { ...options.constants, [name]: constant as string },
    });
  return (
    <div class="part">
      <h3>{say("Where each column comes from", "De dónde sale cada columna")}</h3>
      <div class="fields narrow">
        {input.columns.map(({ name, type, required, default: usual }) => {
          const [[chosen, second], constant] = [[options.columns?.[name]].flat(), options.constants?.[name]];
          const from = chosen === undefined && mapping?.columns.find((column) => column.name === name)?.from;
          const isMissing = required && !from && chosen === undefined && constant === undefined;
          const otherwise = required
            ? say("Choose one", "Elija una")
            : usual
              ? `${say("Default", "Por defecto")}: ${usual}`
              : say("Empty", "Vacía");
          // A constant only stands in for a column that the file lacks.
          const choices = [
            ...theirs,
            ...(from ? [] : [[CONSTANT, say("The same value on every row…", "El mismo valor en cada fila…")] as const]),
          ];
          return (
            <div key={name} class={isMissing ? "part missing" : "part"}>
              <Select
                label={name}
                none={from || otherwise}
                options={choices}
                value={constant === undefined ? chosen : CONSTANT}
                onChange={(value) => (value === CONSTANT ? set(name, undefined, "") : set(name, value || undefined))}
              />
              {chosen !== undefined && (type === "timestamp" || type === "money") && (
                <Select
                  label={say(`Second column of ${name}`, `Segunda columna de ${name}`)}
                  isLabelHidden
                  none={
                    type === "money"
                      ? say("No credit column", "Sin columna de haber")
                      : say("No time column", "Sin columna de hora")
                  }
                  options={theirs.filter((column) => column !== chosen)}
                  value={second}
                  onChange={(value) => set(name, value ? [chosen, value] : chosen)}
                />
              )}
              {constant !== undefined && (
                <Input
                  label={say(`Value of ${name}`, `Valor de ${name}`)}
                  isLabelHidden
                  value={String(constant)}
                  onChange={(value) => set(name, undefined, value)}
                />
              )}
            </div>
          );
        })}
      </div>
      <Adjusting input={input} theirs={theirs} options={options} onChange={onChange} />
    </div>
  );
}
