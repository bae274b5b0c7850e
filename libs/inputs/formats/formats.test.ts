// Formats other than CSV and xlsx, each as another program writes it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as SheetJs from "@e965/xlsx";
import { describe, expect, test } from "vitest";
import yazl from "yazl";
import { openBook } from "#test/book";
import { cells, copier, parquetFolder, reader } from "#test/copier";
import { CHECKOUT, folderWith } from "#test/files";
import { engines, sail } from "#test/parts";
import { bucketFolder } from "#test/s3";

async function zipOf(files, options) {
  const zip = new yazl.ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(await content), name, options);
  zip.end();
  return Buffer.concat(await zip.outputStream.toArray());
}

function excel(bookType, sheets, merges = []) {
  const book = SheetJs.utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) {
    const sheet = SheetJs.utils.aoa_to_sheet(rows);
    SheetJs.utils.book_append_sheet(book, { ...sheet, "!merges": merges.map(SheetJs.utils.decode_range) }, name);
  }
  return SheetJs.write(book, { bookType, type: "buffer" });
}

const ods = (tables, styles = "") =>
  zipOf({
    "META-INF/manifest.xml": "<manifest/>",
    "content.xml": `<d><office:automatic-styles>${styles}</office:automatic-styles><office:spreadsheet>${tables}</office:spreadsheet></d>`,
  });
const odsRow = (...row) =>
  `<table:table-row>${row.map((cell) => (cell.startsWith("<") ? cell : odsText(cell))).join("")}</table:table-row>`;
const odsText = (text, more = "") =>
  `<table:table-cell office:value-type="string" ${more}><text:p>${text}</text:p></table:table-cell>`;
const odsCell = (type, value, more = "") =>
  `<table:table-cell office:value-type="${type}" office:${type === "date" ? "date-" : ""}value="${value}" ${more}/>`;
const page = (...rows) => `<table>${rows.map((row) => `<tr><td>${row.join("<td>")}`).join("")}</table>`;
const dateCell = (serial) => ({ t: "n", v: serial, z: "dd/mm/yyyy" });
const lines = async (job, ...names) => (await cells(job, ...names)).map((row) => row.join("|"));
const codes = (job) => job.warnings.map(({ code }) => code);

const oneOfEach = async () => ({
  "a.zip": await zipOf({ "a.csv": "id\nA\n" }),
  "b.json": '[{"id": "B"}]',
  "c.xls": excel("biff8", { S: [["id"], ["C"]] }),
  "d.ods": await ods(`<table:table table:name="S">${odsRow("id")}${odsRow("D")}</table:table>`),
  "e.xls": page(["id"], ["E"]),
});

test("every format is read from a folder, an upload and a bucket, and is hashed", async () => {
  const book = openBook(sail, { definitions: [copier] });
  const [files, bucket] = [await oneOfEach(), book.lake.storage.at(bucketFolder())];
  const uploads = [];
  for (const [name, content] of Object.entries(files)) {
    uploads.push(await book.lake.uploads.add("default", name, [Buffer.from(content)], 100_000));
    await bucket.child(name).write(Buffer.from(content));
  }
  const from = (uri) => book.run({ dryRun: true, inputs: { things: { uri } } });
  for (const job of [await reader(sail)(files), await from(uploads), await from(bucket.location)]) {
    expect(await lines(job, "id")).toEqual(["A", "B", "C", "D", "E"]);
    expect(job.manifest.inputs.things.files.map(({ sha256 }) => sha256.length)).toEqual([64, 64, 64, 64, 64]);
  }
});

test("in a feed, each of these formats counts, and one that is too large is not skipped", async () => {
  const header = ["kind", "posted_on", "customer", "invoice", "invoiced_on", "amount"];
  const paid = (amount) => [header, ["RECA", "2026-03-31", "C1", "F1", "2026-03-14", amount]];
  const movements = folderWith({
    "a.csv": readFileSync(join(CHECKOUT, "test/cases/html-as-xls-in-folder/m/billed.csv")),
    "b.zip": await zipOf({ "b.csv": paid("1").join("\n"), "notes.txt": "Sent on Monday" }),
    "c.json": JSON.stringify([Object.fromEntries(header.map((name, at) => [name, paid("2")[1][at]]))]),
    "d.xls": excel("biff8", { S: paid(4) }),
    "e.ods": excel("ods", { S: paid(8) }),
    "f.html": "<html><body>Read me</body></html>",
  });
  const run = (limits) =>
    openBook(sail, { limits }).run({ type: "reconciliation", dryRun: true, inputs: { movements } });
  const job = await run();
  expect(await job.rows("invoices")).toMatchObject([{ balance: "85.00" }]);
  expect(job.warnings.find(({ code }) => code === "skipped_files").message).toMatch(/b.zip\/notes.txt, f.html/);
  expect((await run({ xlsBytes: 1000 })).error.message).toMatch(/d.xls.*limits.xlsBytes/);
});

describe("a zip", () => {
  test("is a folder, with subfolders, partitions, litter and other zips", async () => {
    const month = await zipOf({
      "remark=año/a.csv": "id\nA\n",
      "__MACOSX/._a.csv": "\0\x05",
      "b.parquet": readFileSync(join(parquetFolder(`{"b": {"id": ["B"]}}`), "b")),
      "c.xlsx": excel("xlsx", { S: [["id"], ["C"]] }),
      "more.zip": zipOf({ "d.csv.gz": gzipSync("id\nD\n") }),
    });
    const job = await reader(sail)({ "month.zip": month });
    expect(await lines(job, "id", "remark")).toEqual(["A|año", "B|", "C|", "D|"]);
    expect(job.manifest.inputs.things.files[2].name).toMatch(/month.zip\/more.zip\/d.csv.gz$/);
  });

  const nested = (depth) => (depth === 0 ? "id\nA\n" : zipOf({ a: nested(depth - 1) }));
  const edited = async (zip, edit) => Buffer.from(edit((await zip).toString("latin1")), "latin1");
  const stored = () => zipOf({ "a.csv": "id,amount\nA,10\n", "b.csv": "id\n" }, { compress: false });
  const inListing = (offset, bytes) => (text) => {
    const at = text.indexOf("PK\x01\x02") + offset;
    return text.slice(0, at) + bytes + text.slice(at + bytes.length);
  };
  const declaring = (size) => inListing(24, size);
  test.each([
    ["nests too deeply", () => nested(4), /within 3 other zips/],
    [
      "is over the limit, with those inside it",
      () => zipOf({ a: zipOf({ b: "x".repeat(2e5) }) }),
      /limits.unzippedBytes/,
      1e5,
    ],
    ["is a bomb", () => edited(nested(1), declaring("\0\0\0\x40")), /500 times its size/],
    ["holds more than it declares", () => edited(nested(1), declaring("\x01\0\0\0")), /damaged/],
    ["has a changed digit", () => edited(stored(), (text) => text.replace("A,10", "A,90")), /a.csv.*checksum/],
    ["has two files of one name", () => edited(stored(), (text) => text.replaceAll("b.csv", "a.csv")), /two versions/],
    ["has a password", () => edited(nested(1), inListing(8, "\x01")), /password/],
    ["holds a Delta table", () => zipOf({ "t/_delta_log/0.json": "{}" }), /Delta table/],
  ])("is refused where it %s", async (_, make, message, unzippedBytes = 2 ** 33) => {
    const { error } = await reader(sail, { limits: { unzippedBytes } })({ "a.zip": await make() });
    expect(error).toMatchObject({ code: "unreadable_file", message: expect.stringMatching(message) });
  });
});

describe("a JSON array", () => {
  test("may be one long line, gzipped, or in UTF-16, and its numbers keep their digits", async () => {
    const many = Array.from({ length: 4000 }, (_, at) => ({ id: `A${at}`, remark: 'ñ"}],\\', more: { a: [{}] } }));
    const job = await reader(sail, { limits: { lineBytes: 1000 } })({
      "a.json": JSON.stringify(many),
      "b.json.gz": gzipSync('\ufeff[\r\n {"id": 12345678901234567890,\r\n "amount": 0.10}\r\n]'),
      "c.json": Buffer.from('\ufeff[{"id": "Ñ"}]', "utf16le"),
      "d.json": Buffer.from('[{"id": "Ó"}]', "latin1"),
      "e.json": "[]",
    });
    const read = await lines(job, "id", "amount", "remark");
    expect(read).toHaveLength(4003);
    expect([...read.slice(0, 2), ...read.slice(-2)]).toEqual([
      "12345678901234567890|0.10|",
      'A0||ñ"}],\\',
      "Ñ||",
      "Ó||",
    ]);
  });

  test("gives the line at which a bad object starts", async () => {
    const { error } = await reader(sail)({ a: JSON.stringify([{ id: "A" }, { id: "B", amount: "x" }], null, 1) });
    expect(error.examples).toMatchObject([{ line: 5, value: "x" }]);
  });

  test.each([
    ['[{"id": "A"},', /cut short/],
    ['[{"id": "A"},\n7]', /line 2 is not part of an array of objects/],
    ['[{"id": "A"},\n{"id" "B"}]', /object at line 2 is not valid JSON/],
    [`[{"id": "${"A".repeat(2000)}"}]`, /limits.lineBytes/],
  ])("that is malformed is refused: %#", async (a, message) => {
    expect((await reader(sail, { limits: { lineBytes: 1000 } })({ a })).error.message).toMatch(message);
  });
});

describe("a workbook", () => {
  test.each(["biff8", "xlsb", "xlml", "ods"])("as %s has its cells read by type and format", async (type) => {
    const row = [
      { t: "n", v: 7, z: "000" },
      0.1 + 0.2,
      { t: "n", v: 46110.10486111111, z: "yyyy/mm/dd" },
      { t: "n", v: 0.07, z: "0%" },
      true,
      "Muñoz",
    ];
    const rows = [["Report"], [], ["id", "amount", "at", "rate", "paid", "remark"], row];
    const job = await reader(sail)({ a: excel(type, { Notes: [["Read me"]], Data: rows }) });
    expect(await lines(job, ...rows[2])).toEqual(["007|0.30|2026-03-29 02:31:00|7.0000|true|Muñoz"]);
  });

  test("as the XML of 2003 has its dates and its encoding read", async () => {
    const row = (...data) =>
      `<Row>${data.map(([type, text]) => `<Cell><Data ss:Type="${type}">${text}</Data></Cell>`).join("")}</Row>`;
    const rows =
      row(["String", "id"], ["String", "at"]) + row(["String", "Peña"], ["DateTime", "2026-03-29T02:30:00.000"]);
    const xml = (encoding) => `<?xml version="1.0" encoding="${encoding}"?><?mso-application progid="Excel.Sheet"?>
      <Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="S"><Table>${rows}</Table></Worksheet></Workbook>`;
    const job = await reader(sail)({
      a: xml("UTF-8"),
      b: Buffer.from(xml("ISO-8859-1"), "latin1"),
      c: Buffer.from(`\ufeff${xml("UTF-16")}`, "utf16le"),
    });
    expect(await lines(job, "id", "at")).toEqual(Array(3).fill("Peña|2026-03-29 02:30:00"));
  });

  test("as xls has its error cells as bad rows", async () => {
    const { error } = await reader(sail)({
      a: excel("biff8", {
        S: [
          ["id", "amount"],
          ["A", { t: "e", v: 7 }],
        ],
      }),
    });
    expect(error.examples).toMatchObject([{ line: 2, value: "#DIV/0!" }]);
  });

  test.each(["biff8", "xlml", "html", "ods"])("as %s is refused where it was cut short", async (type) => {
    const whole = excel(type, { S: [["id"], ...Array.from({ length: 2000 }, (_, at) => [at])] });
    const { error } = await reader(sail)({ a: whole.subarray(0, 512 * Math.floor(whole.length / 700)) });
    expect(error.message).toMatch(/damaged or was cut short/);
  });

  test("as ods has repeats, styles of columns, comments and hidden sheets, as LibreOffice writes them", async () => {
    const styles = `<number:number-style style:name="N1"><number:number number:min-integer-digits="3"/></number:number-style>
      <style:style style:name="code" style:data-style-name="N1"/>
      <style:style style:name="off"><style:table-properties table:display="false"/></style:style>`;
    const comment = "<office:annotation><text:p>Check</text:p></office:annotation>";
    const remark = `<table:table-cell office:value-type="string">${comment}<text:p>a<text:s text:c="2"/>b</text:p></table:table-cell>`;
    const table = (last) => `<table:table table:name="S"><table:table-column table:default-cell-style-name="code"/>
      ${odsRow("id", "amount", "units", "rate", "day", "remark")}
      ${odsRow(odsCell("float", 7), odsCell("currency", 2, 'table:number-columns-repeated="2"'), odsCell("percentage", 0.21), odsCell("date", "2026-03-01"), remark)}
      <table:table-row table:number-rows-repeated="2">${odsText("B")}</table:table-row>
      <table:table-row table:number-rows-repeated="1048570">${last}</table:table-row></table:table>
      <table:table table:name="Old" table:style-name="off">${odsRow("id")}${odsRow("H")}</table:table>`;
    const filling = 'table:number-columns-repeated="1024"';
    const job = await reader(sail)({ a: await ods(table(`<table:table-cell ${filling}/>`), styles) });
    expect(await lines(job, "id", "amount", "units", "rate", "day", "remark")).toEqual([
      "007|2.00|2|21.0000|2026-03-01|a  b",
      "B||1|||",
      "B||1|||",
    ]);
    expect((await reader(sail)({ a: await ods(table(odsText("x", filling)), styles) })).error.message).toMatch(
      /repeats its cells/,
    );
  });

  test("as HTML has entities, a layout around it, spans, and numbers behind their rounding", async () => {
    const a = `<html><head><meta charset="utf-8"><style>td {}</style></head><body><table><tr><td>Report<tr><td>
      <TABLE><thead><tr><th rowspan=2>ID<th colspan=2>Details<tr><th>Amount<th>Remark</thead>
      <tr><td rowspan="2"><b>007</b>&nbsp;<td x:num="1.25">1<td>Mu&ntilde;oz<br>&amp; Pe\xf1a
      <tr><td>1.234,50 &euro;<td><!-- <td>x -->&nbsp;</TABLE></table></body></html>`;
    const job = await reader(sail)({ "a.xls": Buffer.from(a, "latin1") }, { format: "xls" });
    expect((await lines(job, "id", "amount", "remark")).sort()).toEqual(["007|1.25|Muñoz & Peña", "007|1234.50|"]);
  });

  test("does not lose rows that go on in another table with no header", async () => {
    const [first, second] = [
      [
        ["id", "amount"],
        ["A", "1"],
      ],
      [["B", "2"]],
    ];
    expect((await reader(sail)({ a: page(...first) + page(...second) })).error.message).toMatch(
      /sheet 2 has no header/,
    );
    expect(codes(await reader(sail)({ a: excel("xlsx", { first, second }) }))).toEqual(["ignored_sheet"]);
  });

  test.each(["xlsx", "biff8", "ods"])("as %s gives a merged cell's value to each row that it covers", async (type) => {
    const rows = [
      ["id", "amount", "Details", null, "units"],
      [null, null, "remark", "other"],
      ["A", 5, "x", null, 2],
      [null, null, "y", null, -1],
      ["Tall", 1, "z", null, 3],
      [],
      ["B", 2, "wide"],
    ];
    const merges = ["A1:A2", "B1:B2", "C1:D1", "E1:E2", "A3:A4", "B3:B4", "A5:A6", "B5:B6", "C5:C6", "E5:E6", "C7:E7"];
    const job = await reader(sail)({ a: excel(type, { S: rows }, merges) });
    expect((await lines(job, "id", "amount", "remark", "units")).sort()).toEqual([
      "A|5.00|x|2",
      "A|5.00|y|-1",
      "B|2.00|wide|1",
      "Tall|1.00|z|3",
    ]);
    expect(codes(job)).toEqual(["merged_amounts"]);
  });

  test.each([
    ["xlsx", "15/03/2026"],
    ["biff8", "3/15/26 9:10"],
    ["ods", "15.03.2026"],
  ])("as %s fails where date cells that may be swapped lie among text such as %s", async (type, text) => {
    const a = excel(type, {
      S: [
        ["id", "day"],
        ["A", dateCell(46115)],
        ["B", text],
      ],
    });
    const { error } = await reader(sail)({ a }, { dateOrder: "dmy" });
    expect(error).toMatchObject({ code: "ambiguous_dates", message: expect.stringMatching(/day in .*line 2.*line 3/) });
  });

  test("only warns of that where a date cell shows that not all were swapped", async () => {
    const a = excel("xlsx", {
      S: [
        ["id", "day"],
        ["A", dateCell(46115)],
        ["B", "15/03/2026"],
        ["C", dateCell(46110)],
      ],
    });
    expect(await reader(sail)({ a })).toMatchObject({ error: null, warnings: [{ code: "mixed_dates" }] });
  });
});

describe.each(engines)("Parquet on $name", (engine) => {
  test("has its UUIDs, unmarked text and 32-bit floats read as they were meant", async () => {
    const folder = parquetFolder(`{
      "a": {"id": pa.array([bytes(range(240, 256))], pa.uuid()), "remark": [" Muñoz".encode()], "photo": [b"\\xff\\xd8"],
            "amount": pa.array([99999.99], pa.float32()), "rate": pa.array([7.1234], pa.float32())},
      "b": {"id": pa.array([b"007", b"008"], pa.binary(3)), "amount": [b"1.234,50", None], "day": [b"2026-03-01", None]},
    }`);
    expect(await lines(await reader(engine)(folder), "id", "amount", "rate", "day", "remark")).toEqual([
      "007|1234.50||2026-03-01|",
      "008||||",
      "f0f1f2f3-f4f5-f6f7-f8f9-fafbfcfdfeff|99999.99|7.1234||Muñoz",
    ]);
  });

  test("has bad rows for bytes that are not text, and for what 32 bits cannot hold", async () => {
    const folder = parquetFolder(`{
      "a": {"id": ["A", "B", "C", "D"], "remark": [b"\\xf1u", None, None, None], "photo": [b"\\xff"] * 4,
            "amount": pa.array([1, 1234567.89, 1.255, 16777217.0], pa.float32())},
    }`);
    const { error } = await reader(engine)(folder);
    expect(error.examples.map(({ key, column }) => `${key.id} ${column}`).sort()).toEqual([
      "A remark",
      "B amount",
      "C amount",
      "D amount",
    ]);
    expect(error.examples.find(({ column }) => column === "remark").value).toBe("0xf175");
  });
});
