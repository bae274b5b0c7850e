import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { defineJob, field, input, table as result } from "#definition";
import { openBook } from "#test/book";
import { cells, reader } from "#test/copier";
import { sharedData } from "#test/files";
import { engines, sail } from "#test/parts";
import { Copier } from "./copier.ts";
import { Dialect } from "./dialect.ts";
import { wholeLines } from "./lines.ts";

const table = (id, separator = ",") =>
  `id${separator}amount${separator}remark\n${id}${separator}1.10${separator}Muñoz €\n`;

describe.each(engines)("on $name", (engine) => {
  test("the files of one folder may each be saved in their own way", async () => {
    const ways = {
      "utf-8 with a mark": (id) => `\ufeff${table(id)}`,
      "utf-16 with tabs": (id) => Buffer.from(`\ufeff${table(id, "\t")}`, "utf16le"),
      "utf-16 big-endian": (id) => iconv.encode(table(id), "utf-16be", { addBOM: true }),
      "utf-16 with no mark": (id) => Buffer.from(table(id), "utf16le"),
      "windows-1252": (id) => iconv.encode(table(id, ";"), "windows-1252"),
      "bars and old line ends": (id) => table(id, "|").replaceAll("\n", "\r"),
      "a sep line": (id) => `sep=^\r\n${table(id, "^")}`,
      titles: (id) =>
        `Informe "mensual, de marzo\nGenerado:;01/04/2026\nBanco 1;Informe 4471;Pág. 1\n;;\n\n${table(id, ";")};;\n \n\x1a`,
      padded: (id) => `id , amount , remark \n ${id}\0\0, 1.10\u00a0, "Mun\u0303oz €" \n`,
      gzipped: (id) => gzipSync(iconv.encode(table(id, "\t"), "windows-1252")),
      "json lines": (id) => `{"ID": "${id}", "amount": 1.1, "remark": " Mu\\u00f1oz €", "tags": [1]}\r\n\r\n`,
    };
    const job = await reader(engine)(Object.fromEntries(Object.entries(ways).map(([id, save]) => [id, save(id)])));
    expect(await cells(job, "id", "amount", "remark")).toEqual(
      Object.keys(ways)
        .sort()
        .map((id) => [id, "1.10", "Muñoz €"]),
    );
  });

  test("csv-spectrum reads as its JSON says", async (context) => {
    const folder = sharedData("csv-spectrum", context);
    const expectedOf = (name) => JSON.parse(readFileSync(join(folder, "json", name.replace(".csv", ".json")), "utf8"));
    const names = readdirSync(join(folder, "csvs"));
    const columns = Object.fromEntries(
      names.flatMap((name) => Object.keys(expectedOf(name)[0])).map((name) => [name, field.text({ optional: true })]),
    );
    const described = { description: "", key: ["a"], columns };
    const rows = input({ name: "rows", ...described });
    const copy = result({ name: "copy", ...described, needs: { rows }, build: (frames) => frames.rows });
    const definitions = [defineJob({ type: "t", inputs: [rows], tables: [copy], checks: [] })];
    const job = await openBook(engine, { definitions }).run({ dryRun: true, inputs: { rows: join(folder, "csvs") } });
    const filled = (row) =>
      JSON.stringify(
        Object.entries(row)
          .filter(([, value]) => value)
          .sort(),
      );
    expect((await job.rows("copy")).map(filled).sort()).toEqual(names.flatMap(expectedOf).map(filled).sort());
  });
});

test("any table that a CSV library writes is staged as the same cells and lines, however its bytes arrive", async () => {
  const cell = fc.string({
    unit: fc.constantFrom("a", "ñ", "à", " ", ",", ";", '"', "\n", "\r\n", "\\"),
    maxLength: 4,
  });
  const saved = fc.record({
    rows: fc.array(fc.array(cell, { minLength: 2, maxLength: 4 }), { maxLength: 8 }),
    delimiter: fc.constantFrom(",", ";", "\t"),
    lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
    quoted: fc.boolean(),
    chunkBytes: fc.integer({ min: 1, max: 60 }),
  });
  const property = fc.asyncProperty(saved, async ({ rows, delimiter, lineEnd, quoted, chunkBytes }) => {
    const bytes = Buffer.from(
      stringify(rows, { delimiter, record_delimiter: lineEnd, quoted, quoted_match: /[\r\n]/ }),
    );
    async function* chunks() {
      for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
    }
    const copier = new Copier({
      dialect: new Dialect(delimiter),
      width: 3,
      fileNumber: 7,
      firstLine: 1,
      maxLineBytes: 999,
    });
    const staged = [];
    for await (const block of wholeLines(chunks(), 999)) staged.push(copier.copy(block));
    copier.finish();

    let next = 1;
    const expected = rows.flatMap((row) => {
      const line = String(next);
      next += row.join("").split("\n").length;
      const [a, b, c = ""] = row.map((text) => text.trim());
      return row.join("").trim() === "" ? [] : [["7", line, row.length !== 3, a, b, c]];
    });
    const read = parse(Buffer.concat(staged), { delimiter, record_delimiter: "\n" });
    expect(read.map(([file, line, note, ...rest]) => [file, line, note !== "", ...rest])).toEqual(expected);
  });
  await fc.assert(property, { seed: 11, numRuns: 2_000 });
});

test("Latin-1 is found where the first accent comes after megabytes", async () => {
  const content = Buffer.from(`id,remark\n${"A,plain\n".repeat(600_000)}Z,Muñoz\n`, "latin1");
  const job = await reader(sail)({ a: content }, { where: [{ column: "id", operator: "=", value: "Z" }] });
  expect(await cells(job, "remark")).toEqual([["Muñoz"]]);
});

test.each([
  ["cp850", "Muñoz"],
  ["cp850", "LA CORUÑA"],
  ["gbk", "深圳市地铁集团"],
  ["windows-1251", "Трамвайное депо"],
])("%s is not taken for Windows-1252, and is read when named", async (encoding, remark) => {
  const files = { a: iconv.encode(`id,remark\nA,ok\nB,${remark}\n`, encoding) };
  expect((await reader(sail)(files)).error.message).toMatch(/line 3 is neither UTF-8 nor Windows-1252.*`encoding`/);
  expect(await cells(await reader(sail)(files, { encoding }), "remark")).toEqual([["ok"], [remark]]);
});

test("a quote within a cell is an ordinary character", async () => {
  const job = await reader(sail)({ a: 'id,remark\nA,5" disk\nB,"Big" Joe\nC,7" disk\n' });
  expect(await cells(job, "remark")).toEqual([['5" disk'], ['"Big" Joe'], ['7" disk']]);
});

test("an identifier that an export shielded from Excel is read, and one that Excel cut short is a bad row", async () => {
  expect(await cells(await reader(sail)({ a: 'id,amount\n="007",1.5E+11\n' }), "id")).toEqual([["007"]]);
  const { error } = await reader(sail)({ a: "id;amount\n1,23457E+11;1\n8,93407123456789E+018;1\n" });
  expect(error.examples).toMatchObject(
    Array(2).fill({ column: "id", reason: expect.stringContaining("with all its digits") }),
  );
});

test("JSON's numbers are exact and owe nothing to conventions, and its last line may bring a column", async () => {
  const lines = [
    '{"id": 12345678901234567890, "amount": 0.30000000000000004, "paid": true}',
    '{"id": 2.0, "amount": 1.500, "day": 20260301, "remark": null}',
    '{"id": "3", "amount": "1.234,50", "units": 1e3}',
  ];
  const content = gzipSync(lines.join("\n"));
  const job = await reader(sail)({ a: content });
  expect(await cells(job, "id", "amount", "units", "paid", "day")).toEqual([
    ["12345678901234567890", "0.30", 1, true, null],
    ["2", "1.50", 1, null, "2026-03-01"],
    ["3", "1234.50", 1000, null, null],
  ]);
  expect(job.manifest.inputs.things.files[0].sha256).toBe(createHash("sha256").update(content).digest("hex"));
  const { error } = await reader(sail)({ a: '{"id": "A", "amount": 1.005}\n{"id": {"n": 1}}' });
  expect(error.examples).toMatchObject([
    { line: 2, column: "id" },
    { line: 1, value: "1.005" },
  ]);
});

test.each([
  ["a header among narrow data", "A1,x\nid,remark\n", /line 1 looks like data/],
  ["a missing column", "Report\nname;amount\nA;1\n", /lacks id.*Its columns are: name, amount.*`columns`/],
  ["another delimiter", "id^amount\nA^1\n", /set `delimiter`/],
  ["one name twice", "id,amount,amount\nA,1,2\n", /two columns named amount/],
  [
    "a header among the data",
    "A1,2026-03-01,1\nid,day,amount\n",
    /line 1 looks like data, but the header is at line 2/,
  ],
  [
    "two encodings",
    Buffer.concat([Buffer.from("id\nñ\n"), Buffer.from("ñ\n", "latin1")]),
    /line \d shows that the file mixes/,
  ],
  ["a quote left open", 'id,remark\nA,ok\nB,"oops\nC,ok\n', /line 3 has a quote that is never closed/],
  ["a quote left open before another", 'id,remark\nB,"oops\nC,"ok"\n', /line 2 has a quote that is never closed/],
  ["a line past the limit", `id\nA\n${"x".repeat(5000)}\n`, /line 3 is longer than 1000 bytes.*limits.lineBytes/],
  [
    "gzip past the limit",
    gzipSync(`id\n${"A\n".repeat(60_000)}`),
    /unpacks to over 100000 bytes.*limits.gunzippedBytes/,
  ],
  ["cut gzip", gzipSync("id\nA\nB\n").subarray(0, -6), /damaged or was cut short/],
  ["cut Parquet", "PAR1 and no more", /damaged or was cut short/],
  ["cut JSON", '{"id": "A"}\n{"id": "B', /line 2 is not valid JSON/],
  ["no header", "", /is empty, without even a header/],
])("%s fails with the remedy", async (_, content, message) => {
  const read = reader(sail, { limits: { lineBytes: 1000, gunzippedBytes: 100_000 } });
  expect((await read({ "a.csv": content })).error.message).toMatch(message);
});
