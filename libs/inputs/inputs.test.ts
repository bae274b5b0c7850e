import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cells, parquetFolder, reader } from "#test/copier";
import { folderWith } from "#test/files";
import { engines, sail } from "#test/parts";
import { inputsIn } from "./index.ts";

describe.each(engines)("on $name", (engine) => {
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

  test("the column types of pandas and of Hive are read alike, and text is trimmed and put in NFC", async () => {
    const folder = parquetFolder(`{
      "pandas": {"id": pa.array([4000000000], pa.uint32()), "at": pa.array([datetime(2026, 3, 1, 8)], pa.timestamp("ns")),
                 "remark": pa.array(["x"]).dictionary_encode(), "day": pa.array([None]), "raw": [b"unused"]},
      "int96": {"id": ["\\u00a0Be\\u0301\\r"], "at": [datetime(2026, 3, 1, 8, tzinfo=timezone.utc)], "remark": ["\\t"]},
    }`);
    expect(
      await cells(await reader(engine, { timeZone: "Europe/Madrid" })(folder), "id", "at", "remark", "day"),
    ).toEqual([
      ["4000000000", "2026-03-01 08:00:00", "x", null],
      ["Bé", "2026-03-01 09:00:00", null, null],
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

test("a folder with no file fails; a header with no rows is empty, with a warning", async () => {
  const read = reader(sail);
  expect((await read({})).error.message).toMatch(/things has no file/);
  expect(await read({ "a.csv": "id\n" })).toMatchObject({ error: null, warnings: [{ code: "empty_input" }] });
});

test("a misspelt optional column is pointed out", async () => {
  const { warnings } = await reader(sail)({ "a.csv": "id,unit\nA,2\n" });
  expect(warnings).toMatchObject([{ code: "ignored_column", message: expect.stringMatching(/"unit".*units/) }]);
});

test("files with the same bytes all count, with a warning", async () => {
  const job = await reader(sail)({ "a.csv": "id\nA\n", "a - copia.csv": "id\nA\n" });
  expect([await cells(job, "id"), job.warnings]).toMatchObject([[["A"], ["A"]], [{ code: "equal_files" }]]);
});

test("in a folder of inputs, a numbered file beside an input is not passed over", async () => {
  const inputs = [{ name: "things", aliases: [] }];
  const beside = (name) => inputsIn(folderWith({ "things.csv": "", [name]: "" }), inputs);
  for (const name of ["things_2.csv", "Things (1).xlsx"]) await expect(beside(name)).rejects.toThrow(/more of things/);
  expect(Object.keys(await beside("things-readme.txt"))).toEqual(["things"]);
});
