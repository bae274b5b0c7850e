// A job type's description, laid out as tables for a reader.
import type { JobTypeDescription } from "#contract";

/** Where rows have a `group`, Markdown gives each group a table of its own, and a sheet a column for it. */
export interface Section {
  title: string;
  note?: string;
  rows: { group?: { label: string; name: string; note: string }; cells: Record<string, string> }[];
}

interface ParamSchema {
  type?: string;
  format?: string;
  enum?: unknown[];
  items?: ParamSchema;
  anyOf?: ParamSchema[];
  default?: unknown;
  description?: string;
}

const sentence = (text: string): string => text.replace(/[^.]$/, "$&.");

const keyNote = (key: string[], unique: boolean): string => `${unique ? "Unique key" : "Key"}: ${key.join(", ")}.`;

export function sectionsOf({
  inputs,
  params,
  steps,
  checks,
  tables,
  unit,
  badData,
  carries,
}: JobTypeDescription): Section[] {
  const inputRows = inputs.flatMap(({ name, description, aliases, required, key, unique, columns }) => {
    const notes = [
      description,
      aliases.length > 0 ? `Also named ${aliases.join(", ")}` : "",
      required ? "" : "Optional",
      unique ? keyNote(key, unique) : "",
      carries?.counted.includes(name) ? "The book counts each row once" : "",
    ];
    const group = { label: "Input", name, note: notes.filter(Boolean).map(sentence).join(" ") };
    return columns.map((column) => ({
      group,
      cells: {
        Column: column.name,
        "Also accepted": column.aliases.join(", "),
        Type: typeOf(column),
        Rules: column.rules.join("; "),
        Meaning: column.description,
      },
    }));
  });
  const paramRows = Object.entries((params.properties ?? {}) as Record<string, ParamSchema>).map(([name, schema]) => {
    const unlessGiven = (params.required as string[] | undefined)?.includes(name) ? "(must be given)" : "";
    const cells = { Param: name, Values: valuesOf(schema), Default: String(schema.default ?? unlessGiven) };
    return { cells: { ...cells, Meaning: schema.description ?? "" } };
  });
  const tableRows = tables.flatMap(({ name, description, key, unique, columns }) => {
    const group = { label: "Table", name, note: `${sentence(description)} ${keyNote(key, unique)}`.trim() };
    return columns.map((column) => ({
      group,
      cells: { Column: column.name, Type: typeOf(column), Meaning: column.description },
    }));
  });
  const sections: Section[] = [
    { title: "Inputs", rows: inputRows },
    { title: "Params", rows: paramRows },
    {
      title: "Steps",
      rows: steps.map(({ name, from, description }) => ({
        cells: {
          Step: name,
          From: from.join(", "),
          Gives: carries?.carried.includes(name) ? `${sentence(description)} Carried to the next month` : description,
        },
      })),
    },
    {
      title: "Checks",
      note: "Nothing is published unless all hold.",
      rows: checks.map((name) => ({ cells: { Check: name } })),
    },
    {
      title: "Bad data",
      note: `Beside a row that breaks its columns' rules, each of these fails the job${unit ? ` or quarantines the ${unit}` : ""}.`,
      rows: badData.map(({ input, reason, remedy }) => ({ cells: { Input: input, Fault: reason, Remedy: remedy } })),
    },
    { title: "Tables", rows: tableRows },
  ];
  return sections.filter(({ rows }) => rows.length > 0);
}

export function asMarkdown(job: JobTypeDescription): string {
  const blocks = [
    `# Reference: \`${job.type}\``,
    `${sentence(job.description)} From \`cuadre describe ${job.type}\`.`.trim(),
  ];
  for (const { title, note, rows } of sectionsOf(job)) {
    blocks.push(`## ${title}`, note ?? "");
    for (const group of new Set(rows.map((row) => row.group))) {
      if (group) blocks.push(`### \`${group.name}\``, asText(group.note));
      blocks.push(markdownTable(rows.filter((row) => row.group === group).map(({ cells }) => cells)));
    }
  }
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

function markdownTable(rows: Record<string, string>[]): string {
  const names = Object.keys(rows[0] ?? {}).filter((name) => rows.some((row) => row[name]));
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  const cell = (row: Record<string, string>, name: string): string =>
    /^(Column|Param|Step)$/.test(name) ? `\`${asText(row[name] ?? "")}\`` : asText(row[name] ?? "");
  return [
    line(names),
    `|${"---|".repeat(names.length)}`,
    ...rows.map((row) => line(names.map((name) => cell(row, name)))),
  ].join("\n");
}

function asText(text: string): string {
  return text.replace(/[|<[\\*]/g, "\\$&").replace(/\s+/g, " ");
}

function typeOf({ type, sqlType }: { type: string; sqlType: string }): string {
  if (type === "decimal") return sqlType;
  return type === "money" && !sqlType.endsWith(",2)") ? `money, ${sqlType}` : type;
}

function valuesOf(schema: ParamSchema): string {
  if (schema.anyOf) return schema.anyOf.map(valuesOf).join(" or ");
  if (schema.items) return `a list of ${valuesOf(schema.items)}`;
  return (
    schema.enum?.join(", ") ??
    schema.format ??
    { string: "text", boolean: "true, false" }[String(schema.type)] ??
    schema.type ??
    ""
  );
}
