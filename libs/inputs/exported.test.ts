// Files as other programs export them. test/cases has whole jobs; here each kind is tried in breadth.
import { describe, expect, test } from "vitest";
import { inspect } from "#analysis";
import { LOCAL_USER } from "#contract";
import { openBook } from "#test/book";
import { cells, copier, parquetFolder, reader } from "#test/copier";
import { folderWith } from "#test/files";
import { engines, sail } from "#test/parts";

const ODD_IDS: Record<string, string> = {
  "\u200bA1\u200e": "A1",
  "A\u00ad2\ufeff": "A2",
  "A\u001d3\u007f": "A3",
  "'004": "004",
  "B\u00a0\u20031": "B  1",
  "\u3000B\t2": "B 2",
  "'t Gooi": "'t Gooi",
  "O'Neil": "O'Neil",
  "Ce\u200d\u0301": "Cé",
};
const codesOf = ({ warnings }: { warnings: { code: string }[] }): string[] => warnings.map(({ code }) => code);

describe.each(engines)("on $name", (engine) => {
  test("identifiers and empty words read alike in text, JSON and Parquet", async () => {
    const ids = Object.keys(ODD_IDS).slice(0, -1);
    const expected = ids.map((id) => [ODD_IDS[id], null]);
    const text = `id,remark\n${ids.map((id) => `${id},NULL\n`).join("")}`;
    const json = ids.map((id) => JSON.stringify({ id, remark: "#N/A" })).join("\n");
    const folder = parquetFolder(JSON.stringify({ a: { id: ids, remark: ids.map(() => "\\N") } }));
    const sorted = (rows: unknown[]): string[] => rows.map((row) => JSON.stringify(row)).sort();
    const read = reader(engine);
    expect(sorted(await cells(await read({ text, json }), "id", "remark"))).toEqual(sorted([...expected, ...expected]));
    expect(sorted(await cells(await read(folder), "id", "remark"))).toEqual(sorted(expected));
  });

  test("typed columns: ids from floats, 32-bit amounts, zero dates, two columns for one, and turned signs", async () => {
    const folder = parquetFolder(`{
      "a": {"id": ["1.0", "2.0"], "d": pa.array([2.4, 0], pa.float32()), "c": [None, Decimal("1.50")], "day": [0, 20260301],
            "on": [date(2026, 3, 1)] * 2, "time": ["08:05", "24:30:00"]},
      "b": {"id": ["X", "3"], "d": pa.array([None, 131071.99], pa.float32()), "c": [Decimal("0.00"), None], "day": [0, 0],
            "on": [date(2026, 3, 1)] * 2, "time": ["080500", None]}}`);
    const job = await reader(engine)(folder, {
      columns: { amount: ["d", "c"], at: ["on", "time"] },
      negate: { amount: [{ column: "c", operator: ">", value: 0 }] },
      replace: { id: { X: "4" } },
    });
    expect(await cells(job, "id", "amount", "day", "at")).toEqual([
      ["1", "2.40", null, "2026-03-01 08:05:00"],
      ["2", "-1.50", "2026-03-01", "2026-03-02 00:30:00"],
      ["3", "131071.99", null, "2026-03-01 00:00:00"],
      ["4", "0.00", null, "2026-03-01 08:05:00"],
    ]);
  });
});

test("a quoted NULL is text, and `empty` names other words or none", async () => {
  const files = { a: 'id,remark\nA,"NULL"\nB, NULL\nC,n/d\nD,NULLS\nE,Ce\u200d\u0301\n' };
  const remarks = async (spec = {}): Promise<unknown[]> =>
    (await cells(await reader(sail)(files, spec), "remark")).flat();
  expect(await remarks()).toEqual(["NULL", null, "n/d", "NULLS", "Cé"]);
  expect(await remarks({ empty: ["n/d"] })).toEqual(["NULL", "NULL", null, "NULLS", "Cé"]);
  expect(await remarks({ where: [{ column: "remark", operator: "!=", value: "NULL" }] })).toEqual([
    "n/d",
    "NULLS",
    "Cé",
  ]);
  expect(await remarks({ empty: [] })).toEqual(["NULL", "NULL", "n/d", "NULLS", "Cé"]);
});

test.each([
  ["only some of a file's ids end in .0", { a: "id\n1.0\n1\n1.5\n" }, ["1", "1.0", "1.5"], ["similar_names"]],
  ["all of one file's do", { a: "id\n1.0\n", b: "id\n1.0\nX\n" }, ["1", "1", "X"], []],
  ["files disagree on zeros", { a: "id\n0071\n", b: "id\n71\n" }, ["0071", "71"], ["similar_names"]],
  ["they do, but of other ids", { a: "id\n0071\n", b: "id\n72\n" }, ["0071", "72"], []],
])("identifiers where %s", async (_, files, ids, codes) => {
  const job = await reader(sail)(files);
  expect([(await cells(job, "id")).flat(), codesOf(job)]).toEqual([ids, codes]);
});

describe("lines that are not data", () => {
  const [HEADER, ROW] = ["id,day,amount\n", "A,2026-03-01,1.50\n"];

  test("are skipped, with one warning that quotes the first", async () => {
    const files = {
      a: `${HEADER}--,---,------\n${ROW}"id","day","amount"\n${ROW}==========\n\n(2 rows affected)\n\nCompletion time: 2026-04-01T08:00\n`,
      b: `id;day;amount\nA;01/03/2026;1.001,5\nA;31/03/2026;-1000\nTotal general;;1,50 €\nGenerado el 1 de abril\n`,
      c: `id,day,amount,\n${ROW}Total,,1.5\n`,
      d: `${HEADER}A,2026-03-01,1.5,\nA,2026-03-01,2,\nEOF\n`,
    };
    const job = await reader(sail)(files);
    expect((await cells(job, "amount")).flat().sort()).toEqual([
      "-1000.00",
      "1.50",
      "1.50",
      "1.50",
      "1.50",
      "1001.50",
      "2.00",
    ]);
    expect(job.warnings).toEqual([
      { code: "skipped_lines", count: 9, message: expect.stringContaining('a, line 4 "id, day, amount"') },
    ]);
  });

  test.each([
    ["a wrong total", `${HEADER}${ROW}${ROW}TOTAL:,,4.50\n`, /Line 4 .* 4\.50 as the total of amount.*add up to 3\.00/],
    ["a bad row above a total", `${HEADER}${ROW}B,,x\nTotal,,4.50\n`, /amount is not a number/],
    ["a row cut short", `${HEADER}${ROW}Coast Tram\n`, /fewer cells/],
    ["a row cut short that starts as a remark", `${HEADER}${ROW}End Line,2026-03-0\n`, /fewer cells/],
    ["a remark among the rows", `${HEADER}${ROW}Page 1 of 2\n${ROW}`, /fewer cells/],
    ["one row with a cell more", `${HEADER}${ROW}B,2026-03-01,1,\n`, /fewer cells/],
    ["amounts split by their comma", "id,amount,remark\nA,1,50,\nB,2,25,\n", /fewer cells/],
    ["a header in another order", `id,remark\nA,x\nremark,id\ny,B\n`, /line 3 is a header with the columns in another/],
  ])("%s fails", async (_, a, message) => {
    expect(JSON.stringify((await reader(sail)({ a })).error)).toMatch(message);
  });

  test("a total is of all the rows, whichever are chosen, and of each side of a ledger", async () => {
    const a = "id,Debe,Haber,units\nA,5.00,0.00,4\nB,,2.00,4\nC,-,1.00,4\nTotal,5.00,3.00,3\n";
    const spec = {
      columns: { amount: ["Debe", "Haber"] },
      negate: { amount: [{ column: "Haber", operator: ">", value: 0 }], units: [] },
      where: [{ column: "id", operator: "!=", value: "C" }],
    };
    expect(await cells(await reader(sail)({ a }, spec), "amount", "units")).toEqual([
      ["5.00", -4],
      ["-2.00", -4],
    ]);
    const both = await reader(sail)({ a: "id,Debe,Haber\nA,5.00,2.00\n" }, { columns: spec.columns });
    expect(both.error.examples).toMatchObject([{ value: "5.00 and 2.00" }]);
  });
});

test.each([
  ["id,amount\nA,1 €\nB,2 EUR\nC,£3\n", {}, "mixed_currencies"],
  ["id,amount\nA,10.00 USD\nB,$1\nC,10.00 MXN\n", {}, "mixed_currencies"],
  ["id,amount,Moneda\nA,1,EUR\nB,$1,EUR\n", {}, "mixed_currencies"],
  ["id,amount,currency\nA,1,eur\nB,1 €,EUR\nC,1,\nD,0,-\n", {}, undefined],
  ["id,amount\nA,Rs. 100\nB,₹1\nC,1 INR\n", {}, undefined],
  [
    "id,amount,currency\nA,1,EUR\nB,1,USD\n",
    { where: [{ column: "currency", operator: "=", value: "EUR" }] },
    undefined,
  ],
])("the currencies of %j with %j give %s, in a job and on inspection", async (a, spec, code) => {
  const uri = folderWith({ a });
  expect((await reader(sail)(uri, spec)).error?.code).toBe(code);
  const request = { type: "copier", input: "things", source: { uri, ...spec }, book: "default", rows: 1 };
  const { error } = await inspect(openBook(sail, { definitions: [copier] }).services, request, LOCAL_USER);
  expect(error?.code).toBe(code);
});

test("an unused column is pointed out where it may be one that took its default", async () => {
  const job = await reader(sail)({ a: "id,Units (net),no_of_units,community,remark_code,Amount (€)\nA,1,1,1,1,1\n" });
  expect(job.warnings.map(({ message }) => /"(.*)"/.exec(message)?.[1])).toEqual(
    ["Amount (€)", "no_of_units", "Units (net)"].sort(),
  );
});

test("an option that cannot change its column is refused", async () => {
  await expect(reader(sail)({ a: "id\nA\n" }, { negate: { id: [] } })).rejects.toThrow(/cannot change id.*amount/);
});
