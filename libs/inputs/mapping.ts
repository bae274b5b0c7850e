import { type InputSpec, JobFailure, nameKey } from "#contract";
import { type FieldSpec, field, type Input, mustBeFilled, mustBePresent } from "#definition";
import { lit } from "#spark-connect";
import { CURRENCY_COLUMN, currencyColumnOf, namesCurrency } from "./currency-column.ts";
import { type Layout, type Mapped, originsOf, type Reading, type SourceColumn } from "./layout.ts";
import { joined } from "./values/joined.ts";
import { tidy } from "./values/text.ts";
import { comparedAs, conditionColumn, conditionsOf } from "./where.ts";

/** The names that a header may hold. */
export interface Names {
  /** Which of the columns that are sought a name stands for, if any. */
  recognise(name: string): string | undefined;
  /** The input's column that a name feeds, if any. */
  fieldOf(name: string): FieldSpec | undefined;
  /** The columns that the input needs and a header lacks. */
  missingFrom(header: readonly string[]): string[];
  /** Whether these cells look like one of the input's rows, and not like a title. */
  mayBeRow(cells: readonly string[], header: readonly string[]): boolean;
}

export const SNAPSHOT_COLUMN = "_snapshot";

export function namesOf(input: Input, spec: InputSpec): Names {
  const others = [
    ...conditionsOf(spec).map(({ column }) => column),
    ...(input.snapshot ? [input.snapshot.column] : []),
  ];
  const columns = Object.entries(input.columns).map(([name, own]) => ({
    name,
    own,
    keys: candidateNames(name, own, spec).map(nameKey),
    isNeeded: spec.columns?.[name] !== undefined || (mustBePresent(own) && spec.constants?.[name] === undefined),
  }));
  const byKey = new Map([
    ...others.map((name) => [nameKey(name), name] as const),
    ...columns.flatMap(({ name, keys }) => keys.map((key) => [key, name] as const)),
  ]);
  return {
    recognise: (name) => byKey.get(nameKey(name)),
    fieldOf(name) {
      const fed = columns.filter(({ keys }) => keys.includes(nameKey(name)));
      const [first] = fed.toSorted((a, b) => Number(mustBeFilled(b.own)) - Number(mustBeFilled(a.own)));
      // Of two columns that feed one, either may be empty.
      return first && Array.isArray(spec.columns?.[first.name]) ? { ...first.own, mayBeEmpty: true } : first?.own;
    },
    mayBeRow(cells, header) {
      const read = columns.flatMap(({ own, keys }) => {
        const position = header.findIndex((name) => keys.includes(nameKey(name)));
        return position < 0 ? [] : { own, text: cells[position] ?? "" };
      });
      const fits = read.every(({ own, text }) => (text === "" ? !mustBeFilled(own) : resembles(text, own)));
      return fits && read.filter(({ text }) => text !== "").length > 1 && read.some(({ text }) => /\d/.test(text));
    },
    missingFrom: (header) =>
      columns
        .filter(({ keys, isNeeded }) => isNeeded && !header.some((name) => keys.includes(nameKey(name))))
        .map(({ name }) => name),
  };
}

/** A column comes from the one that `columns` names, else from its own name, its other names, then `constants`. */
export function mapColumns(layout: Layout, { input, spec, encrypted = [] }: Reading): Mapped {
  const find = finderIn(layout);
  const fields = { ...input.columns };
  const sources = new Map<string, SourceColumn>();
  const missing: string[] = [];
  for (const [name, own] of Object.entries(input.columns)) {
    const [chosen, constant] = [spec.columns?.[name], spec.constants?.[name]];
    const candidates = candidateNames(name, own, spec).map(find);
    const [first, second] = candidates;
    const found = Array.isArray(chosen) ? first && second && joined(first, second, own) : candidates.find(Boolean);
    const source = found ?? (constant === undefined ? undefined : constantOf(name, String(constant), own));
    if (source) sources.set(name, source);
    else if (chosen !== undefined)
      missing.push(
        `${[chosen]
          .flat()
          .filter((_, index) => !candidates[index])
          .join(" and ")} (given for ${name})`,
      );
    else if (mustBePresent(own)) missing.push(name);
  }

  for (const [index, condition] of conditionsOf(spec).entries()) {
    const own = Object.keys(input.columns).find((name) => nameKey(name) === nameKey(condition.column));
    const source = find(condition.column) ?? sources.get(own ?? "");
    if (!source) missing.push(`${condition.column} (given in ${condition.option})`);
    else {
      const [fed = ""] =
        own && sources.get(own) === source ? [own] : ([...sources].find(([, from]) => from === source) ?? []);
      fields[conditionColumn(index)] = comparedAs(condition, source, input.columns[fed]);
      sources.set(conditionColumn(index), source);
    }
  }
  if (missing.length > 0) {
    // A first row that names no column may be data.
    const mayBeData = encrypted.length > 0 && ![...sources.values()].some(({ isFixed }) => !isFixed);
    throw missingColumns(input, layout, missing, mayBeData);
  }

  const snapshot = input.snapshot && find(input.snapshot.column);
  if (snapshot && !snapshot.isFixed) {
    fields[SNAPSHOT_COLUMN] = field.date();
    sources.set(SNAPSHOT_COLUMN, snapshot);
  }
  const inFolder = Object.keys(layout.partitions).find((name) => namesCurrency(name, input));
  const currency = currencyColumnOf(layout.columns, input) ?? (inFolder && find(inFolder));
  if (currency) {
    fields[CURRENCY_COLUMN] = field.text();
    sources.set(CURRENCY_COLUMN, currency);
  }
  return { layout, fields, sources };
}

export function unusedColumns({ layout, sources }: Mapped): string[] {
  const used = [...sources.values()].flatMap(originsOf);
  return layout.columns.filter((column) => !used.includes(column)).map(({ name }) => name);
}

function resembles(text: string, own: FieldSpec): boolean {
  const isDate = /\d{1,4}[-/.](\d{1,2}|\p{L}{3})[-/.]\d{2,4}/u.test(text);
  if (own.kind === "date" || own.kind === "timestamp") return isDate || /^\d{5}|^\d\d? \p{L}/u.test(text);
  if (own.kind === "code")
    return Object.entries(own.codes)
      .flat(2)
      .some((code) => nameKey(code) === nameKey(text));
  if ("scale" in own) return /^\P{L}*\d\P{L}*$/u.test(text) && !text.includes("/");
  return !isDate && !/:( |$)/.test(text);
}

function candidateNames(name: string, { aliases = [] }: FieldSpec, spec: InputSpec): string[] {
  const chosen = spec.columns?.[name];
  return chosen === undefined ? [name, ...aliases] : [chosen].flat();
}

function finderIn({ columns, partitions, parts }: Layout): (name: string) => SourceColumn | undefined {
  const inFolders = Object.entries(partitions).map(([name, value]) => fixed(name, value));
  return (name) => {
    const exact = columns.filter((column) => column.name === name);
    const alike = (among: SourceColumn[]): SourceColumn[] => among.filter((c) => nameKey(c.name) === nameKey(name));
    const [match, rival] = [exact, alike(columns), alike(inFolders)].find((matches) => matches.length > 0) ?? [];
    if (rival) throw new JobFailure("ambiguous_column", `${parts[0].name} has two columns named ${name}. Rename one.`);
    return match;
  };
}

function fixed(name: string, text: string): SourceColumn {
  return { name, type: "string", value: lit(tidy(text)), isFixed: true };
}

/** A constant is written plainly, so `1.500` has one reading. */
function constantOf(name: string, text: string, own: FieldSpec): SourceColumn {
  return { ...fixed(name, text), ...("scale" in own && /\d/.test(text) && { type: "digits" }) };
}

function missingColumns(
  input: Input,
  { parts: [part], columns }: Layout,
  missing: string[],
  areMasked: boolean,
): JobFailure {
  const found = columns.map(({ name }) => (areMasked ? "***" : name)).join(", ");
  const isUnsplit = columns.length === 1 && part.detected.delimiter !== undefined;
  const remedy = `Name the source's column under \`columns\`, or give a value under \`constants\`.${isUnsplit ? " If its cells were not told apart, set `delimiter`." : ""}`;
  return new JobFailure(
    "missing_column",
    `${part.name} lacks ${missing.join(", ")}, which ${input.name} needs. Its columns are: ${found}. ${remedy}`,
  );
}
