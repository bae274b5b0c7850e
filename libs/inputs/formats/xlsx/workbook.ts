import { posix } from "node:path";
import { addMerged, type MergedRange } from "../sheets/merged.ts";
import { builtInFormat, customFormat, type NumberFormat, numberCell } from "../sheets/numbers.ts";
import { MAX_SHEET_COLUMNS, type Sheet, type SheetCell, type SheetRow, sheetOf } from "../sheets/sheet.ts";
import { KIND } from "../staging.ts";
import { NOT_A_WORKBOOK } from "../unreadable.ts";
import { type Archive, cellTooLong } from "./archive.ts";
import { RichText, SharedStrings } from "./strings.ts";

type Attributes = Record<string, string>;

/** Excel allows 65,490 formats of cells, and far fewer sheets. */
const MAX_LISTED = 100_000;

export class Workbook {
  readonly sheets: Sheet[] = [];
  isFrom1904 = false;
  private awaitsCalculation = false;
  private readonly formats: NumberFormat[] = [];
  private readonly strings = new SharedStrings();

  constructor(
    private readonly archive: Archive,
    private readonly maxRowBytes: number,
  ) {}

  async load(): Promise<void> {
    const main = (await this.linksOf("")).find(({ type }) => type === "officeDocument")?.path;
    if (!main?.endsWith(".xml")) throw NOT_A_WORKBOOK;
    const links = await this.linksOf(main);
    await this.archive.parse(main, {
      open: (tag, attributes) => {
        if (tag === "workbookPr" && attributes.date1904) this.isFrom1904 = /^(1|true)$/.test(attributes.date1904);
        if (tag === "calcPr") this.awaitsCalculation = /^(1|true)$/.test(attributes.fullCalcOnLoad ?? "");
        if (tag !== "sheet") return;
        const { name = "", state = "visible" } = attributes;
        const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
        const link = links.find((candidate) => candidate.id === id && candidate.type === "worksheet");
        if (link)
          addTo(
            this.sheets,
            sheetOf(name, state !== "visible", (merged) => this.rows(link.path, merged)),
          );
      },
    });
    for (const { type, path } of links) {
      if (type === "styles") await this.loadFormats(path);
      if (type === "sharedStrings" && this.archive.has(path)) await this.loadStrings(path);
    }
  }

  /** The rows that have something in them, some at a time. */
  private async *rows(path: string, merged: MergedRange[]): AsyncGenerator<SheetRow[]> {
    const content = new RichText(this.maxRowBytes);
    const rows: SheetRow[] = [];
    let row: SheetRow = { line: 0, cells: [] };
    let cell: Attributes = {};
    let column = 0;
    let rowLength = 0;
    const open = (tag: string, attributes: Attributes): void => {
      content.open(tag);
      if (tag === "row") [row, column, rowLength] = [{ line: Number(attributes.r ?? row.line + 1), cells: [] }, -1, 0];
      else if (tag === "c") [cell, column] = [attributes, attributes.r ? columnOf(attributes.r) : column + 1];
      else if (tag === "f") cell.formula = "yes";
      else if (tag === "mergeCell") addMerged(merged, rangeOf(attributes.ref ?? ""));
    };
    const close = (tag: string): void => {
      content.close(tag);
      if (tag === "row" && row.cells.length > 0) rows.push(row);
      const filled = tag === "c" && this.cellOf(content.take(), cell);
      if (!filled || filled.text === "") return;
      rowLength += filled.text.length;
      if (rowLength > this.maxRowBytes) throw cellTooLong(this.maxRowBytes);
      if (!(column >= 0 && column < MAX_SHEET_COLUMNS && Number.isSafeInteger(row.line))) {
        throw new Error("a cell lies outside its sheet");
      }
      row.cells[column] = filled;
    };
    for await (const _pause of this.archive.parseInSteps(path, { open, close, text: content.text })) {
      // One piece of XML may refer to a long text many times over, so rows are handed on a few at a time.
      while (rows.length > 0) yield rows.splice(0, 32);
    }
  }

  close(): void {
    this.strings.close();
  }

  private cellOf(stored: string, { t: type = "n", s: style, formula }: Attributes): SheetCell {
    const text = (content: string): SheetCell => ({ kind: KIND.text, text: content });
    // A library that cannot calculate saves no result, or a 0, and asks whoever opens the workbook to do it.
    const lacksResult = stored === "" ? type !== "str" : stored === "0" && this.awaitsCalculation;
    if (formula && lacksResult) return { kind: KIND.error, text: "a formula with no result" };
    if (stored === "") return text("");
    switch (type) {
      case "n":
        return numberCell(stored, this.formats[Number(style ?? 0)] ?? "plain", this.isFrom1904);
      case "s": {
        const shared = this.strings.at(Number(stored));
        if (shared === undefined) throw new Error("a cell refers to a text that is missing");
        return text(shared);
      }
      case "b":
        return text(String(stored !== "0" && stored !== "false"));
      case "e":
        return { kind: KIND.error, text: stored };
      case "d":
        return { ...text(stored.replace(/Z$/, "")), isDate: true };
      default:
        return text(stored);
    }
  }

  private async linksOf(part: string): Promise<{ id?: string; type: string; path: string }[]> {
    const links: { id?: string; type: string; path: string }[] = [];
    const folder = posix.dirname(part);
    const listing = posix.join(folder, "_rels", `${posix.basename(part)}.rels`);
    if (!this.archive.has(listing)) return links;
    await this.archive.parse(listing, {
      open(tag, { Id, Type = "", Target = "" }) {
        if (tag !== "Relationship") return;
        addTo(links, { id: Id, type: posix.basename(Type), path: posix.resolve("/", folder, Target).slice(1) });
      },
    });
    return links;
  }

  private async loadFormats(path: string): Promise<void> {
    const custom: [id: string, format: NumberFormat][] = [];
    let section = "";
    await this.archive.parse(path, {
      open: (tag, { numFmtId = "0", formatCode = "" }) => {
        if (tag === "numFmt" && section === "numFmts") addTo(custom, [numFmtId, customFormat(formatCode)]);
        else if (tag === "xf" && section === "cellXfs") {
          addTo(this.formats, custom.find(([id]) => id === numFmtId)?.[1] ?? builtInFormat(Number(numFmtId)));
        } else if (/^(numFmts|cellXfs|cellStyleXfs|dxfs)$/.test(tag)) section = tag;
      },
    });
  }

  private async loadStrings(path: string): Promise<void> {
    const content = new RichText(this.maxRowBytes);
    const close = (tag: string): void => (tag === "si" ? this.strings.add(content.take()) : content.close(tag));
    await this.archive.parse(path, { open: content.open, text: content.text, close });
  }
}

/** `A7` is 0, and `AB7` is 27. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) > 64; at++) column = 26 * column + (reference.charCodeAt(at) & 31);
  return column - 1;
}

function rangeOf(name: string): MergedRange {
  const [firstLine = 0, lastLine = firstLine] = name.match(/\d+/g)?.map(Number) ?? [];
  const [column = 0, lastColumn = column] = name.split(":").map(columnOf);
  return { column, lastColumn, firstLine, lastLine };
}

function addTo<T>(list: T[], item: T): void {
  if (list.push(item) > MAX_LISTED) throw new Error("it lists too many sheets or formats");
}
