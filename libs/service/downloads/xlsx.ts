import { Readable } from "node:stream";
import { ZipFile } from "yazl";
import { counted, Refusal } from "#contract";
import { callFunction, col, type Field, length, max, type Row, type Value } from "#spark-connect";
import { type Download, decimalOf, type Format, microsecondsOf } from "./format.ts";
import { columnStyle, HEADER_STYLE, packaging, SHEET_PATH, sheetStart, TEXT_STYLE } from "./xlsx-parts.ts";

const MAX_ROWS = 1_048_575;
const MAX_CHARACTERS = 32_767;
/** A spreadsheet keeps a number as a float. */
const MAX_DIGITS = 15;
const DAY_MS = 86_400_000;
const DAYS_TO_1970 = 25_569;
/** Before it, Excel and LibreOffice count days differently. */
const FIRST_DAY = "1900-03-01";

export const format: Format = {
  async check({ name, fields, rows: rowCount }, rows) {
    const refuse = (problem: string): never => {
      throw new Refusal("too_large", `${name} has ${problem}. Download it as CSV or Parquet.`);
    };
    if (rowCount > MAX_ROWS) refuse(`${counted(rowCount, "row")}, and a sheet holds ${MAX_ROWS.toLocaleString("en")}`);
    const lengths = fields.filter(({ type }) => type === "string").map((field) => length(col(field.name)));
    const longest = await rows.agg(max(callFunction("greatest", 0, 0, ...lengths)).alias("characters")).first();
    if (Number(longest?.characters) > MAX_CHARACTERS) refuse("a text that is too long for a cell");
  },

  async *encode(download, batches) {
    const zip = new ZipFile();
    const output = zip.outputStream as Readable;
    const sheet = Readable.from(sheetXml(download, batches), { objectMode: false });
    sheet.on("error", (error) => output.destroy(error));
    for (const [path, xml] of Object.entries(packaging(download))) zip.addBuffer(Buffer.from(xml), path);
    zip.addReadStream(sheet, SHEET_PATH);
    zip.end();
    try {
      yield* output;
    } finally {
      sheet.destroy();
    }
  },
};

async function* sheetXml(download: Download, batches: AsyncIterable<Row[]>): AsyncGenerator<string> {
  const { fields } = download;
  const letters = fields.map((_, index) => lettersOf(index));
  let line = 0;
  const rowOf = (cells: (string | undefined)[]): string => {
    line++;
    const placed = cells.map((cell, index) => (cell ? `<c r="${letters[index]}${line}" ${cell}</c>` : ""));
    return `<row r="${line}">${placed.join("")}</row>`;
  };
  yield sheetStart(download) + rowOf(fields.map(({ name }) => textCell(name, HEADER_STYLE)));
  const writers = fields.map(cellWriter);
  for await (const rows of batches) yield rows.map((row) => rowOf(writers.map((write) => write(row)))).join("");
  yield "</sheetData></worksheet>";
}

/** A value that a spreadsheet's number or date would change is written as text. */
function cellWriter({ name, type }: Field, index: number): (row: Row) => string | undefined {
  const numberCell = (value: string | number): string => `s="${columnStyle(index)}"><v>${value}</v>`;
  const isExact = decimalOf(type) !== undefined || type.endsWith("int");
  const write = (value: Value): string => {
    const text = String(value);
    if (type === "boolean") return `t="b"><v>${Number(value)}</v>`;
    if (type === "double" && Number.isFinite(value)) return numberCell(text);
    if (isExact && text.replace(/^[-0.]+|\.0*$|(?<=\.\d*)0+$|\./g, "").length <= MAX_DIGITS) return numberCell(text);
    if (/^(date|timestamp)/.test(type) && text >= FIRST_DAY && !/\.\d{4}/.test(text)) {
      return numberCell(Number(microsecondsOf(text) / 1000n) / DAY_MS + DAYS_TO_1970);
    }
    return textCell(text, TEXT_STYLE);
  };
  return ({ [name]: value = null }) => (value === null ? undefined : write(value));
}

function textCell(text: string, style: number): string {
  const escaped = text
    .replace(/_(?=x[\da-f]{4}_)|(?![\t\n])[\p{Cc}\ufffe\uffff]/giu, (character) => `_x${hexOf(character)}_`)
    .replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `s="${style}" t="inlineStr"><is><t xml:space="preserve">${escaped}</t></is>`;
}

function hexOf(character: string): string {
  return character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
}

/** 0 is A, and 26 is AA. */
function lettersOf(index: number): string {
  return (index >= 26 ? lettersOf(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
}
