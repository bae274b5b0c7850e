import { Readable } from "node:stream";
import { ZipFile } from "yazl";
import { decimalOf } from "#engine";
import type { Field, Row, Value } from "#spark-connect";
import { microsecondsOf } from "./format.ts";
import { HEADER_STYLE, packaging, type Sheet, sheetPath, sheetStart, styleOf, TEXT_STYLE } from "./workbook-parts.ts";

/** A spreadsheet keeps a number as a float. */
const MAX_DIGITS = 15;
const DAY_MS = 86_400_000;
const DAYS_TO_1970 = 25_569;
/** Before it, Excel and LibreOffice count days differently. */
const FIRST_DAY = "1900-03-01";

/** An xlsx file, in pieces. Rows are asked for only as fast as the pieces are taken. */
export async function* writeWorkbook(sheets: readonly Sheet[]): AsyncGenerator<Uint8Array> {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  for (const [path, xml] of Object.entries(packaging(sheets))) zip.addBuffer(Buffer.from(xml), path);
  const contents = sheets.map((sheet) => Readable.from(sheetXml(sheet, sheets), { objectMode: false }));
  for (const [index, content] of contents.entries()) {
    zip.addReadStream(
      content.on("error", (error) => output.destroy(error)),
      sheetPath(index),
    );
  }
  zip.end();
  try {
    yield* output;
  } finally {
    for (const content of contents) content.destroy();
  }
}

async function* sheetXml({ fields, batches }: Sheet, all: readonly Sheet[]): AsyncGenerator<string> {
  const letters = fields.map((_, index) => lettersOf(index));
  let line = 0;
  const rowOf = (cells: (string | undefined)[]): string => {
    line++;
    const placed = cells.map((cell, index) => (cell ? `<c r="${letters[index]}${line}" ${cell}</c>` : ""));
    return `<row r="${line}">${placed.join("")}</row>`;
  };
  yield sheetStart(fields) + rowOf(fields.map(({ name }) => textCell(name, HEADER_STYLE)));
  const writers = fields.map((field) => cellWriter(field, styleOf(field, all)));
  for await (const rows of batches) yield rows.map((row) => rowOf(writers.map((write) => write(row)))).join("");
  yield "</sheetData></worksheet>";
}

/** A value that a spreadsheet's number or date would change is written as text. */
function cellWriter({ name, type }: Field, style: number): (row: Row) => string | undefined {
  const numberCell = (value: string | number): string => `s="${style}"><v>${value}</v>`;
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
  return ({ [name]: value = null }) => (value === null || value === "" ? undefined : write(value));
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
