// OpenDocument is streamed as xlsx is. The library that reads xls would lose a percentage whose style is its column's.
import type { Stage } from "../format.ts";
import { addMerged, type MergedRange } from "../sheets/merged.ts";
import { MAX_SHEET_COLUMNS, type Sheet, type SheetRow, sheetOf } from "../sheets/sheet.ts";
import { stageSheets } from "../sheets/stage.ts";
import { FileFault, HAS_A_PASSWORD, NOT_A_WORKBOOK } from "../unreadable.ts";
import { Archive, cellTooLong } from "../xlsx/archive.ts";
import type { Zip } from "../zip/zip.ts";
import { type Attributes, CellText, cellOf } from "./cell.ts";
import { Styles } from "./styles.ts";

const CONTENT = "content.xml";
const ROWS_AT_ONCE = 32;
const MAX_SHEETS = 1_000;
/** A few bytes can repeat a cell or a row without end, which no limit on the file's size would catch. */
const MAX_REPEATED_LENGTH = 64 * 1024 * 1024;

export const stage: Stage = async ({ zip }, staging) => {
  const archive = new Archive(zip as Zip, staging);
  await archive.parse("META-INF/manifest.xml", {
    open(tag) {
      if (tag === "encryption-data") throw HAS_A_PASSWORD;
    },
  });
  const styles = new Styles();
  if (archive.has("styles.xml")) await archive.parse("styles.xml", { open: styles.open });
  const sheets: Sheet[] = [];
  let isSpreadsheet = false;
  await archive.parse(CONTENT, {
    open(tag, attributes) {
      if (!isSpreadsheet) styles.open(tag, attributes);
      isSpreadsheet ||= tag === "spreadsheet";
      if (!isSpreadsheet || tag !== "table") return;
      const position = sheets.length;
      if (position === MAX_SHEETS)
        throw new FileFault(`it has over ${MAX_SHEETS} sheets. Save the one to read as CSV.`);
      const read = (merged: MergedRange[]): AsyncIterable<SheetRow[]> =>
        rowsOf(archive, position, { styles, merged, maxRowBytes: staging.limits.lineBytes });
      sheets.push(sheetOf(attributes["table:name"] ?? "", styles.hides(attributes["table:style-name"]), read));
    },
  });
  if (!isSpreadsheet) throw NOT_A_WORKBOOK;
  return { staged: await stageSheets(sheets, "ods", staging) };
};

async function* rowsOf(
  archive: Archive,
  position: number,
  { styles, merged, maxRowBytes }: { styles: Styles; merged: MergedRange[]; maxRowBytes: number },
): AsyncGenerator<SheetRow[]> {
  const content = new CellText(maxRowBytes);
  const columnStyles: (string | undefined)[] = [];
  const ready: (SheetRow & { times: number })[] = [];
  let [table, line, column, rowLength, repeatedLength] = [-1, 1, 0, 0, 0];
  let [row, cell]: [Attributes, Attributes] = [{}, {}];
  let cells: SheetRow["cells"] = [];

  function open(tag: string, attributes: Attributes): void {
    if (tag === "table") table++;
    if (table !== position) return;
    if (tag === "table-row") [row, cells, column, rowLength] = [attributes, [], 0, 0];
    else if (tag.endsWith("table-cell")) cell = attributes;
    else if (tag === "table-column") {
      const times = Math.min(countIn(attributes, "columns-repeated"), MAX_SHEET_COLUMNS - columnStyles.length);
      columnStyles.push(...Array(times).fill(attributes["table:default-cell-style-name"]));
    } else content.open(tag, attributes);
  }
  function closeCell(): void {
    const times = countIn(cell, "columns-repeated");
    const [height, width] = [countIn(cell, "rows-spanned"), countIn(cell, "columns-spanned")];
    if (height * width > 1) {
      addMerged(merged, { column, lastColumn: column + width - 1, firstLine: line, lastLine: line + height - 1 });
    }
    const shown = content.take();
    const styleAt = (at: number): string | undefined =>
      cell["table:style-name"] ?? row["table:default-cell-style-name"] ?? columnStyles[at];
    for (let at = column; at < column + times; at++) {
      const filled = cellOf(cell, shown, styles.formatOf(styleAt(at)));
      if (!filled) break;
      if (at >= MAX_SHEET_COLUMNS) throw new Error("a cell lies outside its sheet");
      cells[at] = filled;
      rowLength += filled.text.length;
      if (at > column) repeatedLength += filled.text.length + 1;
      if (rowLength > maxRowBytes) throw cellTooLong(maxRowBytes);
    }
    column += times;
  }
  function close(tag: string): void {
    if (table !== position) return;
    if (tag.endsWith("table-cell")) closeCell();
    else if (tag === "table-row") {
      const times = countIn(row, "rows-repeated");
      if (cells.length > 0) {
        ready.push({ line, cells, times });
        repeatedLength += (times - 1) * (rowLength + cells.length);
      }
      if (repeatedLength > MAX_REPEATED_LENGTH) {
        throw new FileFault(
          "it repeats its cells more often than a table does. Clear those that are filled to the sheet's end.",
        );
      }
      line += times;
    } else content.close(tag);
  }
  for await (const _pause of archive.parseInSteps(CONTENT, { open, close, text: content.text })) {
    const rows: SheetRow[] = [];
    for (const { times, ...first } of ready.splice(0)) {
      for (let copy = 0; copy < times; copy++) {
        if (rows.push({ ...first, line: first.line + copy }) === ROWS_AT_ONCE) yield rows.splice(0);
      }
    }
    yield rows;
    if (table > position) return;
  }
}

function countIn(attributes: Attributes, what: string): number {
  const count = Number(attributes[`table:number-${what}`] ?? 1);
  if (Number.isSafeInteger(count) && count > 0) return count;
  throw new Error(`number-${what} is not a count`);
}
