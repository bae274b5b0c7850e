// Each file is read back by another library: PyArrow, and openpyxl.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { defineJob, table } from "#definition";
import { callFunction, col } from "#spark-connect";
import { openBook } from "#test/book";
import { cells, copier, reader } from "#test/copier";
import { folderWith } from "#test/files";
import { engines, sail } from "#test/parts";
import { python } from "#test/python";

const ROWS = [
  {
    id: "007",
    at: "2026-03-29 02:30:59",
    amount: "-9999999999999.99",
    units: "9007199254740993",
    paid: true,
    day: "1899-01-01",
    remark: "=1+1",
  },
  {
    id: "B",
    at: "1969-12-31 23:59:59.000001",
    amount: "0.10",
    units: 2,
    day: "9999-12-31",
    rate: "7",
    remark: 'a<&"\x01\r\n_x0041_😀',
  },
];
const NAMES = ["id", "at", "amount", "units", "paid", "day", "rate", "remark"];

/** Reading drops a control character, so only a rule can put one into a table. */
const [copy] = copier.tables;
const restored = callFunction("replace", col("remark"), '"', '"\x01');
const withControlCharacter = defineJob({
  type: "copier",
  tables: [table({ ...copy, build: (frames) => copy.build(frames).withColumn("remark", restored) })],
});

async function saved(book, job, format) {
  const path = join(folderWith(), `copy.${format}`);
  await writeFile(path, await book.results.download(job.id, "copy", { format, raw: false }));
  return path;
}
const readBack = (script, path) => JSON.parse(python(`import json, sys\n${script}`, undefined, path));
const PARQUET = `
import pyarrow.parquet as pq
table = pq.read_table(sys.argv[1])
print(json.dumps([[str(t) for t in table.schema.types], *[[None if v is None else str(v) for v in row.values()] for row in table.to_pylist()]]))`;
const XLSX = `
import openpyxl
print(json.dumps([[f"{c.data_type} {c.value}" for c in row] for row in openpyxl.load_workbook(sys.argv[1]).active.rows]))`;

describe.each(engines)("on $name", (engine) => {
  test("Parquet and xlsx keep every value and type, and read back as the same rows", async () => {
    const book = openBook(engine, { definitions: [withControlCharacter] });
    const job = await book.run({ dryRun: true, inputs: { things: ROWS.toReversed() } });
    const [parquet, xlsx] = [await saved(book, job, "parquet"), await saved(book, job, "xlsx")];
    expect(readBack(PARQUET, parquet)).toEqual([
      ["string", "timestamp[us]", "decimal128(18, 2)", "int64", "bool", "date32[day]", "decimal128(7, 4)", "string"],
      ["007", ROWS[0].at, ROWS[0].amount, ROWS[0].units, "True", "1899-01-01", null, "=1+1"],
      ["B", ROWS[1].at, "0.10", "2", null, "9999-12-31", "7.0000", ROWS[1].remark],
    ]);
    expect(readBack(XLSX, xlsx)).toEqual([
      NAMES.map((name) => `s ${name}`),
      [
        "s 007",
        `d ${ROWS[0].at}`,
        `n ${ROWS[0].amount}`,
        `s ${ROWS[0].units}`,
        "b True",
        "s 1899-01-01",
        "n None",
        "s =1+1",
      ],
      [
        "s B",
        `s ${ROWS[1].at}`,
        "n 0.1",
        "n 2",
        "n None",
        "d 9999-12-31 00:00:00",
        "n 7.0",
        expect.stringMatching(/^s a<&"/),
      ],
    ]);
    for (const path of [parquet, xlsx])
      expect(await cells(await reader(sail, { definitions: [withControlCharacter] })(path), ...NAMES)).toEqual(
        await cells(job, ...NAMES),
      );
  });
});

test("a table too long for a sheet is refused there, and comes whole and in order as Parquet (lengthy)", async () => {
  const book = openBook(sail, { definitions: [copier] });
  const ids = Array.from({ length: 1_048_576 }, (_, index) => 9_999_999 - index);
  const job = await book.run({ dryRun: true, inputs: { things: folderWith({ a: `id\n${ids.join("\n")}` }) } });
  await expect(saved(book, job, "xlsx")).rejects.toThrow(
    /1,048,576 rows, and a sheet holds 1,048,575. Download it as CSV/,
  );
  const script = `
import pyarrow.parquet as pq
ids = pq.read_table(sys.argv[1])["id"].to_pylist()
print(json.dumps([len(ids), ids == sorted(set(ids))]))`;
  expect(readBack(script, await saved(book, job, "parquet"))).toEqual([ids.length, true]);
});

test("an empty table keeps its columns, and a text too long for a cell is refused", async () => {
  const book = openBook(sail, { definitions: [copier] });
  const empty = await book.run({ dryRun: true, inputs: { things: folderWith({ a: "id\n" }) } });
  expect(readBack(PARQUET, await saved(book, empty, "parquet")).map((row) => row.length)).toEqual([NAMES.length]);
  expect(readBack(XLSX, await saved(book, empty, "xlsx"))).toEqual([NAMES.map((name) => `s ${name}`)]);
  const long = await book.run({ dryRun: true, inputs: { things: [{ id: "x".repeat(32_768) }] } });
  await expect(saved(book, long, "xlsx")).rejects.toThrow(/too long for a cell/);
});
