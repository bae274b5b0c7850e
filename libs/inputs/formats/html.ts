// Many web applications export a page with a table, and name it .xls. Each table is a sheet, named by its number.
import { setImmediate as pause } from "node:timers/promises";
import { Parser } from "htmlparser2";
import { CHUNK_BYTES } from "#storage";
import type { Stage } from "./format.ts";
import { addMerged, type MergedRange } from "./sheets/merged.ts";
import { numberCell } from "./sheets/numbers.ts";
import { type SheetCell, type SheetRow, sheetOf } from "./sheets/sheet.ts";
import { stageSheets } from "./sheets/stage.ts";
import { KIND, MAX_COLUMNS, type Staging, tooManyColumns } from "./staging.ts";
import { asDamage, FileFault } from "./unreadable.ts";
import { decodeMarkup, readWithinLimit } from "./whole-file.ts";

type Attributes = Record<string, string>;

const MAX_TABLES = 10_000;
const ROWS_AT_ONCE = 128;
/** A date, a time, a percentage or a padded code says more as it is shown than as a number. */
const SAYS_MORE_AS_TEXT = /[%:/]|\d[-.]\d\d?[-.]\d\d(\d\d)?$|\d{4}-\d|\d.\p{L}{3,}.+\d|^\p{L}{3,}.\d\d?,? \d|^0\d/u;

export const stage: Stage = async (file, staging) => {
  const { text, encoding } = await decodeMarkup(await readWithinLimit(file, staging), staging);
  const tables = await tablesIn(text, staging);
  if (tables.length === 0) throw new FileFault("it is a web page with no table. Save its data as xlsx or CSV.");
  const sheets = tables.map((table, index) => sheetOf(String(index + 1), false, (merged) => table.read(merged)));
  const staged = await stageSheets(sheets, "html", staging);
  return { staged: staged && { ...staged, detected: { ...staged.detected, encoding } } };
};

async function tablesIn(page: string, { signal }: Staging): Promise<Table[]> {
  const tables: Table[] = [];
  const open: Table[] = [];
  let isCode = false;
  const parser = new Parser({
    onopentag(tag, attributes) {
      if (tag === "table") {
        const table = new Table();
        open.push(table);
        if (tables.push(table) > MAX_TABLES)
          throw new FileFault(`it has over ${MAX_TABLES} tables. Save the one to read as CSV.`);
      } else if (tag === "tr") open.at(-1)?.startRow();
      else if (tag === "td" || tag === "th") open.at(-1)?.startCell(attributes);
      else if (tag === "br" || tag === "p" || tag === "div") open.at(-1)?.addText(" ");
      isCode = tag === "script" || tag === "style";
    },
    ontext: (text) => isCode || open.at(-1)?.addText(text),
    onclosetag(tag) {
      isCode = false;
      if (tag === "table") open.pop()?.endRow();
      else if (tag === "tr") open.at(-1)?.endRow();
      else if (tag === "td" || tag === "th") open.at(-1)?.endCell();
      else if (tag === "thead" || tag === "tbody") open.at(-1)?.endGroup();
    },
  });
  for (let at = 0; at < page.length; at += CHUNK_BYTES) {
    parser.write(page.slice(at, at + CHUNK_BYTES));
    await pause(undefined, { signal });
  }
  if (open.length > 0) asDamage(new Error("a table has no end"));
  return tables;
}

class Table {
  /** As JSON, which takes a fraction of the memory. */
  private readonly rows: string[] = [];
  private readonly merged: MergedRange[] = [];
  /** By column, the range that last covered it. */
  private readonly covered: MergedRange[] = [];
  private cells?: (string | SheetCell)[];
  private cell?: { column: number; text: string; number?: string };
  private line = 0;
  private column = 0;

  startRow(): void {
    this.endRow();
    [this.cells, this.column] = [[], 0];
    this.line++;
  }

  startCell({ colspan, rowspan, "x:num": number }: Attributes): void {
    this.endCell();
    if (!this.cells) this.startRow();
    while ((this.covered[this.column]?.lastLine ?? 0) >= this.line) this.column++;
    const { column, line } = this;
    const [width = 1, height = 1] = [colspan, rowspan].map((span) => Math.max(Number.parseInt(span ?? "", 10) || 1, 1));
    if (column >= MAX_COLUMNS) throw tooManyColumns();
    this.column = Math.min(column + width, MAX_COLUMNS);
    this.cell = { column, text: "", number };
    if (width * height === 1) return;
    const range = { column, lastColumn: this.column - 1, firstLine: line, lastLine: line + height - 1 };
    addMerged(this.merged, range);
    for (let at = column; at < this.column; at++) this.covered[at] = range;
  }

  addText(text: string): void {
    if (this.cell) this.cell.text += text;
  }

  /** Excel keeps the whole number in `x:num` where it shows a rounded one. */
  endCell(): void {
    if (!this.cell || !this.cells) return;
    const { column, number } = this.cell;
    const text = this.cell.text.replace(/[ \t\r\n\f]+/g, " ").trim();
    if (text) this.cells[column] = number && !SAYS_MORE_AS_TEXT.test(text) ? numberCell(number, "plain", false) : text;
    this.cell = undefined;
  }

  endRow(): void {
    this.endCell();
    if (this.cells?.length) this.rows.push(JSON.stringify([this.line, { ...this.cells }]));
    this.cells = undefined;
  }

  /** No cell reaches from a table's head into its body. */
  endGroup(): void {
    for (const range of this.covered.splice(0)) if (range) range.lastLine = Math.min(range.lastLine, this.line);
  }

  *read(merged: MergedRange[]): Generator<SheetRow[]> {
    for (const range of this.merged) merged.push(range);
    for (let at = 0; at < this.rows.length; at += ROWS_AT_ONCE) yield this.rows.slice(at, at + ROWS_AT_ONCE).map(rowOf);
  }
}

function rowOf(json: string): SheetRow {
  const [line, filled] = JSON.parse(json) as [number, Record<string, string | SheetCell>];
  const cells: SheetCell[] = [];
  for (const [column, cell] of Object.entries(filled)) {
    cells[Number(column)] = typeof cell === "string" ? { kind: KIND.text, text: cell } : cell;
  }
  return { line, cells };
}
