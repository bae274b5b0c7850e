// `--read [INPUT.]OPTION=VALUE` gives an input's options without a request file.
import { type Document, isDocument } from "#config";
import { findNamed, type Named, refuse, unknownName } from "#contract";

const OPTIONS = ["format", "encoding", "delimiter", "decimal", "dateOrder", "sheet", "version", "minorUnits", "empty"];
const MAPS = ["columns", "constants", "replace", "negate"];

/** An option with no input before it is given to all of them. */
export function withReadOptions(inputs: Document, flags: readonly string[], known: readonly Named[]): Document {
  const specs = Object.entries(inputs).map(([name, spec]): [string, Document] => [
    name,
    isDocument(spec) ? { ...spec } : { uri: spec },
  ]);
  for (const flag of flags) {
    const [, path = "", text = ""] = /^([^=]+)=(.*)$/s.exec(flag) ?? refuse(`Write --read ${flag} as OPTION=VALUE.`);
    const steps = path.split(".");
    const isForAll = steps.length === 1 || MAPS.includes(steps[0] ?? "");
    const input = isForAll ? undefined : String(steps.shift());
    const own = input && findNamed(known, input)?.name;
    const chosen = specs.filter(([name]) => isForAll || name === own);
    if (input && chosen.length === 0) refuse(`--read: ${unknownName("input", input, Object.keys(inputs))}`);

    const [option = "", column, ...rest] = steps;
    if (option === "replace" && rest.length === 0) refuse("Write --read replace.COLUMN.OLD=NEW.");
    if (MAPS.includes(option) && !column) refuse(`Write --read ${option}.COLUMN=VALUE.`);
    if (!(column ? MAPS : OPTIONS).includes(option))
      refuse(`--read: ${unknownName("option", option, [...OPTIONS, ...MAPS])}`);
    for (const [, spec] of chosen) {
      const map = (spec[option] ?? {}) as Document;
      spec[option] = column
        ? { ...map, [column]: entryOf(option, map[column], rest.join("."), text) }
        : converted(option, text);
    }
  }
  return Object.fromEntries(specs);
}

/** `known` is what earlier flags gave for the same column. */
function entryOf(option: string, known: unknown, old: string, text: string): unknown {
  if (option === "replace") return { ...(known as Document), [old]: text };
  if (option === "negate") return [...((known ?? []) as unknown[]), ...conditionsIn(text)];
  const pair = option === "columns" ? /^\[([^,]+),([^,]+)\]$/.exec(text) : null;
  return pair ? pair.slice(1).map((name) => name.trim()) : text;
}

/** `always`, a column that is filled, or `kind=RECA`. */
function conditionsIn(text: string): unknown[] {
  if (text === "always") return [];
  const [, column, operator, value] = /^(.+?)(!=|<=|>=|=|<|>)(.+)$/s.exec(text) ?? [];
  return [column ? { column, operator, value } : { column: text, operator: "notNull" }];
}

/** What does not convert is left for the request's schema to refuse. */
function converted(option: string, text: string): unknown {
  if (option === "empty") return text.split(",").filter(Boolean);
  if (option === "minorUnits" && /^(true|false)$/i.test(text)) return text.toLowerCase() === "true";
  return option === "version" && /^\d+$/.test(text) ? Number(text) : text;
}
