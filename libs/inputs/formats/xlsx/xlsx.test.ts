// The workbooks are written by two other libraries: XlsxWriter, and openpyxl.
import { describe, expect, test } from "vitest";
import { cells, reader } from "#test/copier";
import { engines, sail } from "#test/parts";
import { writtenByPython } from "#test/python";
import { SharedStrings } from "./strings.ts";

/** `sheets` is Python: names to rows. A cell may be a pair of its value and its format. */
const workbook = (sheets, options = "{}") =>
  writtenByPython(`
import xlsxwriter
from datetime import *
book = xlsxwriter.Workbook("book.xlsx", {"default_date_format": "dd/mm/yyyy", **${options}})
for name, rows in (${sheets}).items():
    sheet = book.add_worksheet(name)
    if name == "hidden": sheet.hide()
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            value, code = cell if isinstance(cell, tuple) else (cell, None)
            style = code and book.add_format({"num_format": code})
            if isinstance(value, list): sheet.write_formula(r, c, value[0], style, value[1])
            else: sheet.write(r, c, value, *([style] if style else []))
book.close()`);

describe.each(engines)("on $name", (engine) => {
  test("each cell is read by its own type and format, below any titles", async () => {
    const folder = workbook(`{
      "Notes": [["Read me"]],
      "Data": [
        ["Monthly report"], [], [None, "ID", "Amount", "At", "Day", "Rate", "Paid", "Remark"],
        [None, (7, "[$-C0A]000;@"), 0.1 + 0.2, (datetime(2026, 3, 29, 2, 30, 59), "m/d/yy h:mm"), date(2026, 3, 1), (0.07, "0%"), True, "a & <b>\\nc"],
        [],
        [None, 8, (1234.5, '#,##0.00 "days" [$€-C0A];[Red]-#,##0.00'), 46082.5, "31/01/2026", 7.125, "no", 1.5],
        [None, 123456789012345, "1.234,50", None, date(9999, 12, 31), None, None, "_x0041_"],
        [None, "F", ["=1+1.5", 2.5], None, 20260301],
      ],
      "hidden": [["id"], ["H"]],
    }`);
    expect(await cells(await reader(engine)(folder), "id", "amount", "at", "day", "rate", "paid", "remark")).toEqual([
      ["007", "0.30", "2026-03-29 02:30:59", "2026-03-01", "7.0000", true, "a & <b>\nc"],
      ["123456789012345", "1234.50", null, "9999-12-31", null, null, "_x0041_"],
      ["8", "1234.50", "2026-03-01 12:00:00", "2026-01-31", "7.1250", false, "1.5"],
      ["F", "2.50", null, "2026-03-01", null, null, null],
    ]);
  });
});

test("a workbook of 1904, with its texts inline, gives the same days", async () => {
  const rows = `{"S": [["id", "day"], ["A", date(2026, 3, 1)], ["B", 44620]]}`;
  const folder = workbook(rows, `{"date_1904": True, "constant_memory": True}`);
  expect(await cells(await reader(sail)(folder), "day")).toEqual([["2026-03-01"], ["2026-03-01"]]);
});

test("errors, unworked formulas, hidden decimals and numbers too long for a cell are bad rows, at their row", async () => {
  const folder = writtenByPython(`
import openpyxl
book = openpyxl.Workbook()
for row in [["id", "amount", "remark"], ["A", 1.234], [], ["B", "=1+1"], ["C", 1, "#N/A"], [1234567890123456789, 1]]:
    book.active.append(row)
book.active["B2"].number_format = "0.00"
book.save("book.xlsx")`);
  const { error } = await reader(sail)(folder);
  expect(error.examples.map(({ line, column, value }) => [line, column, value])).toEqual([
    [6, "id", expect.stringMatching(/^1\.?23456/)],
    [2, "amount", "1.234"],
    [4, "amount", "a formula with no result"],
    [5, "remark", "#N/A"],
  ]);
});

test("the 0 that a library saves for a formula is not an amount", async () => {
  const { error } = await reader(sail)(workbook(`{"S": [["id", "amount"], ["A", "=100*3.5"]]}`));
  expect(error.examples).toMatchObject([{ value: "a formula with no result" }]);
});

test("a sheet that continues the one named after the input is not left out", async () => {
  const folder = workbook(`{"things": [["id", "day"], ["A"]], "things (2)": [["DAY", "ID"], [None, "B"]]}`);
  expect((await reader(sail)(folder)).error.message).toMatch(/several sheets could be things/);
});

test("of two sheets that fit, one must be chosen, or be named after the input", async () => {
  const folder = workbook(`{"Enero": [["id"], ["A"]], "Febrero": [["id"], ["B"]]}`);
  const read = reader(sail);
  expect((await read(folder)).error.message).toMatch(/several sheets could be things: Enero, Febrero.*`sheet`/);
  expect(await cells(await read(folder, { sheet: "febrero" }), "id")).toEqual([["B"]]);
  expect(await cells(await read(folder, { sheet: 1 }), "id")).toEqual([["A"]]);
  expect((await read(folder, { sheet: "Marzo" })).error.message).toMatch(/no sheet Marzo.*Enero, Febrero/);
  expect(
    await cells(await read(workbook(`{"Owners": [["id", "x"], ["A"]], "Things": [["id"], ["B"]]}`)), "id"),
  ).toEqual([["B"]]);
});

test("a cut workbook says so", async () => {
  expect((await reader(sail)({ a: "PK\x03\x04 and no more" })).error.message).toMatch(/damaged or was cut short/);
});

test("shared texts that do not fit in memory are still found", () => {
  const strings = new SharedStrings();
  const textOf = (number) => `ñ${number}`.padEnd(200, "x");
  for (let number = 0; number < 100_003; number++) strings.add(textOf(number));
  const numbers = [100_002, 0, 99_999, 80_000, 72_316, 72_315, 80_001];
  expect(numbers.map((number) => strings.at(number))).toEqual(numbers.map(textOf));
  expect(strings.at(100_003)).toBeUndefined();
  strings.close();
});
