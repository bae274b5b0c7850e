// A job type that only copies its input shows exactly what was read.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { closedObject, defineJob, field, input, quarantine, table } from "#definition";
import { openBook } from "#test/book";
import { engines, folderWith, parts, sail } from "#test/parts";

const columns = {
  id: field.text({ aliases: ["Número de serie"] }),
  at: field.timestamp({ optional: true }),
  amount: field.money({ optional: true }),
  units: field.integer({ default: "1" }),
  paid: field.boolean({ optional: true }),
  day: field.date({ optional: true }),
  remark: field.text({ optional: true }),
};
const things = input({ name: "things", description: "", key: ["id"], columns });
const bad = quarantine({ unit: { name: "thing", plural: "things", key: ["id"] }, faults: [] });
const copy = table({
  name: "copy",
  description: "",
  key: ["id"],
  columns,
  needs: { things, bad },
  build: ({ things, bad }) => things.join(bad, ["id"], "anti"),
});
const copier = defineJob({
  type: "copier",
  inputs: [things],
  params: closedObject("param", {}),
  tables: [copy],
  checks: [],
  quarantine: bad,
});

function reader(engine, settings) {
  const book = openBook(engine, { definitions: [copier], ...settings });
  return (files, { onBadRows, ...spec } = {}) => {
    const uri = typeof files === "string" ? files : folderWith(files);
    return book.run({ dryRun: true, onBadRows, inputs: { things: { uri, ...spec } } });
  };
}

/** Parquet as another tool writes it. `tables` is Python: file names to pyarrow columns. */
function parquetFolder(tables) {
  const folder = folderWith();
  const script = `
import os, pyarrow as pa, pyarrow.parquet as pq
from datetime import *
from decimal import Decimal
for name, columns in (${tables}).items():
    os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
    pq.write_table(pa.table(columns), name, use_deprecated_int96_timestamps="int96" in name)`;
  execFileSync(parts.python, ["-c", script], { cwd: folder });
  return folder;
}

const cells = async (job, ...names) => (await job.rows("copy")).map((row) => names.map((name) => row[name]));

const FITTING = {
  amount: {
    "1234.5": "1234.50",
    "-0.05": "-0.05",
    "+7": "7.00",
    ".5": "0.50",
    "10.5000": "10.50",
    " 3 ": "3.00",
    "9999999999999.99": "9999999999999.99",
  },
  units: { "007": 7, "-2": -2, "2.0": 2, "": 1 },
  paid: { TRUE: true, 0: false, Sí: true, n: false },
  day: { "2024-02-29": "2024-02-29", 20241130: "2024-11-30", "2026-03-01T00:00:00": "2026-03-01" },
  at: {
    "2026-03-29 02:30:00": "2026-03-29 02:30:00",
    "2026-03-01T08:05": "2026-03-01 08:05:00",
    "2026-03-01 08:00:00.250": "2026-03-01 08:00:00.25",
    "2026-03-01T08:00Z": "2026-03-01 09:00:00",
    "2026-06-30T23:30:00Z": "2026-07-01 01:30:00",
    "2026-03-01 08:00:00-05:00": "2026-03-01 14:00:00",
  },
  remark: { "007": "007", NA: "NA", null: "null", "\tcafe\u0301 ": "café", "back\\": "back\\", "#1": "#1" },
};
const MISFITTING = {
  amount: ["1.005", "1.500", "1e3", "NaN", "12 €", "١٢", "10000000000000", "-", "."],
  units: ["1.5", "1.000", "9223372036854775808", "two"],
  paid: ["maybe"],
  day: ["2026-02-30", "01/02/2026", "30112024"],
  at: ["2026-03-01 24:00:00", "2026-03-01 23:59:60", "2026-3-1", "2026", "now"],
};

function oneCellPerRow(valuesByColumn) {
  const names = Object.keys(valuesByColumn);
  const cases = names.flatMap((name) => valuesByColumn[name].map((text) => ({ name, text })));
  const lines = cases.map(({ name, text }, index) => [
    100 + index,
    ...names.map((other) => (other === name ? text : "")),
  ]);
  return { cases, csv: [["id", ...names], ...lines].join("\n") };
}

describe.each(engines)("on $name", (engine) => {
  test("values that fit are read exactly, and times with an offset move to the configured zone", async () => {
    const { cases, csv } = oneCellPerRow(
      Object.fromEntries(Object.entries(FITTING).map(([name, pairs]) => [name, Object.keys(pairs)])),
    );
    const rows = await (await reader(engine, { timeZone: "Europe/Madrid" })({ "a.csv": csv })).rows("copy");
    expect(cases.map(({ name }, index) => rows[index][name])).toEqual(
      cases.map(({ name, text }) => FITTING[name][text]),
    );
  });

  test("a value that does not fit is a bad row, never a null or a rounding", async () => {
    const { cases, csv } = oneCellPerRow(MISFITTING);
    const job = await reader(engine)({ "a.csv": csv }, { onBadRows: "quarantine" });
    expect(await job.rows("copy")).toEqual([]);
    expect((await job.rows("quarantine")).map(({ reason }) => reason.split(" ")[0])).toEqual(
      cases.map(({ name }) => name),
    );
  });

  test("errors give each cause's count, and the file, line, column and value", async () => {
    const folder = folderWith({
      "a.csv": "id,amount\nA,1\n",
      "b.csv": 'id,remark,amount\r\n\r\nB,"two\r\nlines",1\r\nC,,x\r\nD,1\r\nE,,1,\r\n',
    });
    const { error } = await reader(engine)(folder);
    const file = join(folder, "b.csv");
    expect(error.causes.map(({ count }) => count)).toEqual([2, 1]);
    expect(error.examples).toMatchObject([
      { input: "things", file, line: 6, value: "D,1", reason: expect.stringContaining("more or fewer cells") },
      { input: "things", file, line: 7, value: "E,,1," },
      { input: "things", file, line: 5, column: "amount", value: "x", key: { id: "C" } },
    ]);
  });

  test("each file has its own column order, names, quoting and line ends", async () => {
    const job = await reader(engine)({
      "_odd [1] ñ.txt": '\ufeffid,amount,remark\r\nA,1.10,"say ""hi"", then go"\r\n,,\r\n',
      "more/b": 'Remark,AMOUNT,numero_de-serie,extra\n"line\nbreak",2.20,B,x',
      "c.csv": "id,amount\rC,3.30\r",
      "empty.csv": "",
      ".DS_Store": "\0",
      _SUCCESS: "",
    });
    expect(await cells(job, "id", "amount", "remark")).toEqual([
      ["A", "1.10", 'say "hi", then go'],
      ["B", "2.20", "line\nbreak"],
      ["C", "3.30", null],
    ]);
  });

  test("Parquet files may differ in names, order and types, and lie in partitions", async () => {
    const folder = parquetFolder(`{
      "a.parquet": {"id": ["A "], "amount": [Decimal("1.1000")], "at": [datetime(2026, 3, 1, 8)]},
      "_b [1].parquet": {"units": [2.0], "Amount": [0.1 + 0.2], "id": [7], "at": [datetime(2026, 3, 1, 8, tzinfo=timezone.utc)], "tags": [[1]]},
      "remark=a%20b/c": {"id": [8.0], "amount": ["5"], "paid": [1], "day": [date(2026, 3, 1)]},
    }`);
    const job = await reader(engine, { timeZone: "Europe/Madrid" })(folder);
    expect(await cells(job, "id", "amount", "units", "at", "paid", "day", "remark")).toEqual([
      ["7", "0.30", 2, "2026-03-01 09:00:00", null, null, null],
      ["8", "5.00", 1, null, true, "2026-03-01", "a b"],
      ["A", "1.10", 1, "2026-03-01 08:00:00", null, null, null],
    ]);
    expect(job.manifest.inputs.things.files[0]).toEqual({
      name: expect.any(String),
      bytes: expect.any(Number),
      modifiedAt: expect.any(String),
    });
  });

  test("the column types of pandas and of Hive are read alike, and any blank is trimmed", async () => {
    const folder = parquetFolder(`{
      "pandas": {"id": pa.array([4000000000], pa.uint32()), "at": pa.array([datetime(2026, 3, 1, 8)], pa.timestamp("ns")),
                 "remark": pa.array(["x"]).dictionary_encode(), "day": pa.array([None]), "raw": [b"unused"]},
      "int96": {"id": ["\\u00a0B\\r"], "at": [datetime(2026, 3, 1, 8, tzinfo=timezone.utc)], "remark": ["\\t"]},
    }`);
    expect(
      await cells(await reader(engine, { timeZone: "Europe/Madrid" })(folder), "id", "at", "remark", "day"),
    ).toEqual([
      ["4000000000", "2026-03-01 08:00:00", "x", null],
      ["B", "2026-03-01 09:00:00", null, null],
    ]);
  });

  test("typed values that do not fit are bad rows, named by their key", async () => {
    const folder = parquetFolder(`{
      "a.parquet": {"id": ["A", "OK"], "amount": [Decimal("1.005"), Decimal("1.000")]},
      "b.parquet": {"id": ["B", "C", "D", "E"], "amount": [1.005, float("nan"), 1e300, 123456789012.456]},
    }`);
    const { error } = await reader(engine)(folder);
    expect(error.examples.map(({ key }) => key.id)).toEqual(["A", "B", "C", "D", "E"]);
  });
});

test("columns, constants and minorUnits", async () => {
  const spec = { columns: { id: "card", remark: "card", amount: "cents" }, constants: { units: 3 }, minorUnits: true };
  const read = reader(sail);
  expect(
    await cells(await read({ "a.csv": "card,cents\nA,-5\nB,123456\n" }, spec), "id", "remark", "amount", "units"),
  ).toEqual([
    ["A", "A", "-0.05", 3],
    ["B", "B", "1234.56", 3],
  ]);
  expect((await read({ "a.csv": "card,cents\nA,1.50\n" }, spec)).error.message).toMatch(/not a whole number of cents/);
});

test("a ragged row is quarantined only where its key can be believed", async () => {
  const read = (row) =>
    reader(sail)({ "a.csv": `id,at,amount\nA,2026-03-01,1\nB,2026-03-01,1\n${row}\n` }, { onBadRows: "quarantine" });
  expect(await cells(await read("C,2026-03-01,1,50"), "id")).toEqual([["A"], ["B"]]);
  expect(await cells(await read("A,1"), "id")).toEqual([["B"]]);
  expect((await read("2026-03-01,1")).error.message).toMatch(/thing cannot be told/);
});

test("lines are counted across a long file, and its hash is of its own bytes", async () => {
  const rows = Array.from({ length: 60_000 }, (_, index) => `"ñ${index}",1.00\r\n`).join("");
  const folder = folderWith({ "a.csv": `id,amount\r\n${rows}LAST,x` });
  const job = await reader(sail)(folder);
  expect(job.error.examples).toMatchObject([{ line: 60_002, value: "x" }]);
  const sha256 = createHash("sha256")
    .update(readFileSync(join(folder, "a.csv")))
    .digest("hex");
  expect(job.manifest.inputs.things.files).toMatchObject([{ sha256 }]);
});

test.each([
  ["a missing column", "name,amount\nA,1\n", /lacks id.*Its columns are: name, amount.*`columns`/],
  ["semicolons", "id;amount\nA;1\n", /Save it with commas/],
  ["one name twice", "id,amount,amount\nA,1,2\n", /two columns named amount/],
  ["Latin-1", Buffer.from("id\nMuñoz\n", "latin1"), /not UTF-8/],
  ["UTF-16", Buffer.from("\ufeffid\nA\n", "utf16le"), /UTF-16/],
  ["gzip", gzipSync("id\nA\n"), /gzipped/],
  ["a quote left open", 'id,remark\nA,ok\nB,"oops\nC,ok\n', /line 3 has a quote that is never closed/],
  ["a stray quote", 'id,remark\nA,5" disk\n', /line 2 has a quote that is out of place/],
  ["a line past the limit", `id\n${"x".repeat(5000)}\n`, /longer than 1000 bytes/],
  ["cut Parquet", "PAR1 and no more", /damaged or was cut short/],
  ["no header", "", /is empty, without even a header/],
])("%s fails with the remedy", async (_, content, message) => {
  expect((await reader(sail, { maxLineBytes: 1000 })({ "a.csv": content })).error.message).toMatch(message);
});

test("a folder with no file fails; a header with no rows is empty, with a warning", async () => {
  const read = reader(sail);
  expect((await read({})).error.message).toMatch(/things has no file/);
  expect(await read({ "a.csv": "id\n" })).toMatchObject({ error: null, warnings: [{ code: "empty_input" }] });
});

test("a Delta table is not taken for a folder of Parquet", async () => {
  expect((await reader(sail)({ "_delta_log/0.json": "{}", "a.csv": "id\nA\n" })).error.message).toMatch(/Delta table/);
});

test("a misspelt optional column is pointed out", async () => {
  const { warnings } = await reader(sail)({ "a.csv": "id,unit\nA,2\n" });
  expect(warnings).toMatchObject([{ code: "ignored_column", message: expect.stringMatching(/"unit".*units/) }]);
});
