import { distance } from "fastest-levenshtein";
import { type InputSpec, JobFailure, nameKey } from "#contract";
import { type FieldSpec, type Input, mustBePresent } from "#definition";
import { lit } from "#spark-connect";
import type { Layout, SourceColumn } from "./layout.ts";

export interface Mapping {
  /** For each of the input's columns that the layout can fill, where its values come from. */
  sources: Map<string, SourceColumn>;
  /** Unused columns whose names are close to that of a missing optional one. */
  nearMisses: { theirs: string; ours: string }[];
}

/** A column comes from the one that `columns` names, else from its own name, its other names, then `constants`. */
export function mapColumns(input: Input, spec: InputSpec, layout: Layout): Mapping {
  const fileName = layout.files[0]?.manifest.name;
  const inFile = layout.columns;
  const inFolders = Object.entries(layout.files[0]?.partitions ?? {}).map(([name, value]) => fixed(name, value));

  const find = (name: string): SourceColumn | undefined => {
    const exact = inFile.filter((column) => column.name === name);
    const alike = (columns: SourceColumn[]): SourceColumn[] => columns.filter((c) => nameKey(c.name) === nameKey(name));
    const [match, rival] = [exact, alike(inFile), alike(inFolders)].find((matches) => matches.length > 0) ?? [];
    if (rival) throw new JobFailure("ambiguous_column", `${fileName} has two columns named ${name}. Rename one.`);
    return match;
  };
  const sourceOf = (name: string, field: FieldSpec): SourceColumn | undefined => {
    const chosen = spec.columns?.[name];
    const constant = spec.constants?.[name];
    const candidates = chosen === undefined ? [name, ...(field.aliases ?? [])] : [chosen];
    return candidates.map(find).find(Boolean) ?? (constant === undefined ? undefined : fixed(name, String(constant)));
  };

  const sources = new Map<string, SourceColumn>();
  const missing: string[] = [];
  for (const [name, field] of Object.entries(input.columns)) {
    const source = sourceOf(name, field);
    const chosen = spec.columns?.[name];
    if (source) sources.set(name, source);
    else if (chosen !== undefined) missing.push(`${chosen} (given for ${name})`);
    else if (mustBePresent(field)) missing.push(name);
  }
  if (missing.length > 0) throw missingColumns(input, layout, missing);

  const unused = inFile.filter((column) => ![...sources.values()].includes(column));
  const nearMisses = Object.keys(input.columns)
    .filter((ours) => !sources.has(ours))
    .flatMap((ours) => unused.filter(({ name }) => isNear(name, ours)).map(({ name }) => ({ theirs: name, ours })));
  return { sources, nearMisses };
}

function fixed(name: string, text: string): SourceColumn {
  return { name, type: "string", value: lit(text.trim().normalize("NFC")) };
}

function isNear(theirs: string, ours: string): boolean {
  return distance(nameKey(theirs), nameKey(ours)) <= Math.floor(ours.length / 5);
}

function missingColumns(input: Input, { files, columns }: Layout, missing: string[]): JobFailure {
  const found = columns.map(({ name }) => name).join(", ");
  const remedy =
    columns.length === 1 && /[;\t|]/.test(found)
      ? "Save it with commas between its cells."
      : "Name the source's column under `columns`, or give a value under `constants`.";
  return new JobFailure(
    "missing_column",
    `${files[0]?.manifest.name} lacks ${missing.join(", ")}, which ${input.name} needs. Its columns are: ${found}. ${remedy}`,
  );
}
