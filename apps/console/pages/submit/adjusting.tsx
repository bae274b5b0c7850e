// The options that change values as they are read.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { JobTypeDescription } from "#contract";
import { useReader } from "#views";
import { Input, Select } from "../../parts/fields.tsx";
import type { InputDraft } from "./draft.ts";

type Options = InputDraft["options"];

interface AdjustingProps {
  input: JobTypeDescription["inputs"][number];
  /** The source's columns. */
  theirs: string[];
  options: Options;
  onChange(changes: Options): void;
}

/** No column of a file is named so. */
const ALWAYS = "\u2400";

export function Adjusting(props: AdjustingProps): JSX.Element {
  const { say } = useReader();
  const { empty, replace, negate } = props.options;
  const [isOpen, setOpen] = useState(Boolean(empty || replace || negate));
  return (
    <details class="part" open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{say("Empty words, signs and replacements", "Palabras vacías, signos y sustituciones")}</summary>
      {isOpen && <Adjustments {...props} />}
    </details>
  );
}

function Adjustments(props: AdjustingProps): JSX.Element {
  const { say } = useReader();
  const { input, options, onChange } = props;
  const namesOf = (...types: string[]): string[] =>
    input.columns.filter(({ type }) => types.includes(type)).map(({ name }) => name);
  const hint = say("OLD=New; OTHER=New", "ANTIGUO=Nuevo; OTRO=Nuevo");
  return (
    <div class="fields narrow">
      <Typed
        label={say("Words for an empty cell", "Palabras para una celda vacía")}
        placeholder="NULL, \N, #N/A"
        given={options.empty?.join(", ") ?? ""}
        onChange={(text) => onChange({ empty: text === "" ? undefined : listIn(text, ",") })}
      />
      {namesOf("money", "integer", "decimal").map((name) => (
        <Negation key={name} name={name} {...props} />
      ))}
      {namesOf("text", "code").map((name) => (
        <Typed
          key={name}
          label={say(`Replace in ${name}`, `Sustituir en ${name}`)}
          placeholder={hint}
          given={Object.entries(options.replace?.[name] ?? {})
            .map((pair) => pair.join("="))
            .join("; ")}
          onChange={(text) => onChange({ replace: withEntry(options.replace, name, pairsIn(text)) })}
        />
      ))}
    </div>
  );
}

function Negation({ name, theirs, options, onChange }: AdjustingProps & { name: string }): JSX.Element {
  const { say } = useReader();
  const conditions = options.negate?.[name];
  const [first] = conditions ?? [];
  const set = (column: string, value = ""): void => {
    const condition =
      value === "" ? { column, operator: "notNull" as const } : { column, operator: "=" as const, value };
    onChange({ negate: withEntry(options.negate, name, column ? (column === ALWAYS ? [] : [condition]) : undefined) });
  };
  return (
    <div class="part">
      <Select
        label={say(`Turn the sign of ${name}`, `Cambiar el signo de ${name}`)}
        none={say("Never", "Nunca")}
        options={[
          [ALWAYS, say("Always", "Siempre")],
          ...theirs.map((column) => [column, say(`Where ${column} is…`, `Donde ${column} es…`)] as const),
        ]}
        value={conditions && (first?.column ?? ALWAYS)}
        onChange={(column) => set(column)}
      />
      {first && (
        <Input
          label={say(`Value that turns ${name}`, `Valor que cambia ${name}`)}
          isLabelHidden
          placeholder={say("Not empty", "No vacía")}
          value={String(first.value ?? "")}
          onChange={(value) => set(first.column, value)}
        />
      )}
    </div>
  );
}

/** Keeps what is typed, which the option would give back without its last comma or space. */
function Typed({
  given,
  onChange,
  ...field
}: {
  label: string;
  placeholder: string;
  given: string;
  onChange(text: string): void;
}): JSX.Element {
  const [text, setText] = useState(given);
  const change = (value: string): void => {
    setText(value);
    onChange(value);
  };
  return <Input {...field} value={text} onChange={change} />;
}

function listIn(text: string, separator: string): string[] {
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);
}

function pairsIn(text: string): Record<string, string> | undefined {
  const pairs = listIn(text, ";")
    .map((pair) => listIn(pair, "="))
    .filter(({ length }) => length === 2);
  return pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
}

function withEntry<T>(all: Record<string, T> | undefined, name: string, value?: T): Record<string, T> | undefined {
  const { [name]: _old, ...others } = all ?? {};
  if (value !== undefined) return { ...others, [name]: value };
  return Object.keys(others).length > 0 ? others : undefined;
}
