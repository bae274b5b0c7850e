// Each job's sample inputs, saved as its users save them, must give the clean files' result.
import { gzipSync } from "node:zlib";
import { stringify } from "csv-stringify/sync";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { Engine } from "#engine";
import { jobTypes } from "#jobs";
import { openBook } from "#test/book";
import { folderWith } from "#test/files";
import { sail, spark } from "#test/parts";
import { python } from "#test/python";

const MONTHS = "ene feb mar abr may jun jul ago sep oct nov dic".split(" ");
const grouped = (text, thousands, mark) =>
  text
    .replace(".", "|")
    .replace(/\d(?=(\d{3})+(\||$))/g, `$&${thousands}`)
    .replace("|", mark);
const dated = (spell) => (text) =>
  text.replace(/^(\d+)-(\d+)-(\d+)/, (_, year, month, day) => spell({ year, month, day }));
const twelveHours = (text) =>
  text.replace(/ (\d\d)(:.*)/, (_, hour, rest) => ` ${Number(hour) % 12 || 12}${rest} ${hour < 12 ? "AM" : "PM"}`);

const csv = ({ names, rows }, options) => stringify([names, ...rows], options);

/** How each kind of value is spelt, and how the table is then saved. */
const WAYS = {
  "Spanish Excel": {
    money: (text) => `${grouped(text, ".", ",")} €`,
    decimal: (text) => text.replace(".", ","),
    date: dated(({ year, month, day }) => `${day}/${month}/${year}`),
    boolean: (text) => (text === "true" ? "VERDADERO" : "FALSO"),
    options: { dateOrder: "dmy" },
    save: (table) =>
      iconv.encode(
        `Liquidación de marzo\r\n\r\n${csv(table, { delimiter: ";", record_delimiter: "\r\n" })}`,
        "windows-1252",
      ),
  },
  "American Excel": {
    money: (text) => `$${grouped(text, ",", ".")}`.replace(/^\$-(.*)/, "($$$1)"),
    date: (text) => twelveHours(dated(({ year, month, day }) => `${Number(month)}/${Number(day)}/${year}`)(text)),
    options: { dateOrder: "mdy" },
    save: (table) => `\ufeff${csv(table, { record_delimiter: "\r\n" })}`,
  },
  "Unicode text": {
    date: dated(({ year, month, day }) => `${day}-${MONTHS[month - 1]}-${year}`),
    boolean: (text) => (text === "true" ? "Sí" : "No"),
    save: ({ names, rows }) =>
      Buffer.from(
        `\ufeff${csv({ names: names.map((name) => name.toUpperCase().replace("_", " ")), rows }, { delimiter: "\t" })}`,
        "utf16le",
      ),
  },
  "a mainframe": {
    money: (text) => `${text.replace("-", "").padStart(15, "0")}${text.startsWith("-") ? "-" : " "}`,
    date: (text) => text.replace(/[- :]/g, ""),
    text: (text) => text.padEnd(20),
    boolean: (text) => (text === "true" ? "S" : "N"),
    save: (table) => gzipSync(`${csv(table, { delimiter: "|", record_delimiter: "\r" })}\x1a`),
  },
  "JSON Lines": {
    save: ({ names, rows }) =>
      rows
        .map((row) => JSON.stringify(Object.fromEntries(names.map((name, at) => [name, row[at] || undefined]))))
        .join("\n"),
  },
  "a workbook": { save: JSON.stringify, isWorkbook: true },
};

const TO_WORKBOOKS = `
import json, os, xlsxwriter
from datetime import datetime
TYPES = {"money": float, "decimal": float, "integer": int, "date": datetime.fromisoformat, "timestamp": datetime.fromisoformat, "boolean": json.loads}
for name in os.listdir():
    table = json.load(open(name))
    with xlsxwriter.Workbook(name, {"default_date_format": "dd/mm/yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "Title")
        sheet.write_row(2, 0, table["names"])
        for at, row in enumerate(table["rows"]):
            sheet.write_row(3 + at, 0, [text and TYPES.get(kind, str)(text) for kind, text in zip(table["kinds"], row)])`;

function sampleOf({ sample, inputs }) {
  return new Engine(sail.url).withSession(async (session) => {
    const tables = {};
    for (const [name, frame] of Object.entries(sample.generate(session, { scale: 0.05, seed: 3 }))) {
      const names = (await frame.schema()).map((field) => field.name);
      const kinds = names.map((column) => inputs.find((input) => input.name === name).columns[column]?.kind);
      const rows = (await frame.collect()).map((row) => names.map((column) => String(row[column] ?? "")));
      tables[name] = { names, kinds, rows };
    }
    return tables;
  });
}

async function resultsOf(definition, tables, way, engine = sail) {
  const spelt = (text, kind) => (text && way[kind === "timestamp" ? "date" : kind]?.(text)) || text;
  const files = Object.entries(tables).map(([name, table]) => {
    const rows = table.rows.map((row) => row.map((text, at) => spelt(text, table.kinds[at])));
    return [name, way.save({ ...table, rows })];
  });
  const folder = folderWith(Object.fromEntries(files));
  if (way.isWorkbook) python(TO_WORKBOOKS, folder);
  const inputs = Object.fromEntries(files.map(([name]) => [name, { uri: `${folder}/${name}`, ...way.options }]));
  const job = await openBook(engine).run({
    type: definition.type,
    period: definition.sample.period,
    inputs,
    dryRun: true,
  });
  expect(job.error).toBeNull();
  return { summary: job.summary, tables: await Promise.all(job.tables.map(({ name }) => job.lines(name))) };
}

// The jobs that need MLlib read the input of reconciliation.
const TRIED = jobTypes.filter(({ needsMllib }) => !needsMllib);

describe.each(TRIED)("$type", async (definition) => {
  const tables = await sampleOf(definition);
  let clean = null;
  const expectSame = async (way, engine) => {
    clean ??= await resultsOf(definition, tables, { save: csv });
    expect(clean.tables.flat().length).toBeGreaterThan(40);
    expect(await resultsOf(definition, tables, way, engine)).toEqual(clean);
  };
  // Each job type takes another way first.
  const others = Object.keys(WAYS);
  const first = others.splice(TRIED.indexOf(definition) % others.length, 1);
  test.each(first)("from %s", (name) => expectSame(WAYS[name]));
  test.each(others)("from %s (lengthy)", (name) => expectSame(WAYS[name]));
  test.runIf(spark)("from Spanish Excel, on Spark", () => expectSame(WAYS["Spanish Excel"], spark));
});
