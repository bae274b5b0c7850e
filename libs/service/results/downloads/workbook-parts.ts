// All of a workbook but its cells.

import { decimalOf } from "#engine";
import type { Field, Row } from "#spark-connect";

export interface Sheet {
  /** Only letters, digits, spaces and underscores. */
  name: string;
  /** A width is in characters. */
  fields: (Field & { width?: number })[];
  batches: AsyncIterable<Row[]> | Iterable<Row[]>;
}

export const sheetPath = (index: number): string => `xl/worksheets/sheet${index + 1}.xml`;
export const HEADER_STYLE = 1;
export const TEXT_STYLE = 2;
const FIRST_NUMBER_STYLE = 3;

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
const MAX_SHEET_NAME = 31;
const FIRST_CUSTOM_FORMAT = 164;
const TEXT_FORMAT = 49;

/** By their paths in the archive. */
export function packaging(sheets: readonly Sheet[]): Record<string, string> {
  const typeOf = (path: string, type: string): string =>
    `<Override PartName="/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  const types = [
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
    '<Default Extension="xml" ContentType="application/xml"/>',
    typeOf("xl/workbook.xml", "sheet.main"),
    typeOf("xl/styles.xml", "styles"),
    ...sheets.map((_, index) => typeOf(sheetPath(index), "worksheet")),
  ];
  const listed = sheets.map(
    ({ name }, index) =>
      `<sheet name="${name.slice(0, MAX_SHEET_NAME)}" sheetId="${index + 1}" r:id="rId${index + 1}"/>`,
  );
  const toSheets = sheets.map((_, index): Link => ["worksheet", sheetPath(index).replace("xl/", "")]);
  return {
    "[Content_Types].xml": `${XML}<Types xmlns="${SCHEMAS}/package/2006/content-types">${types.join("")}</Types>`,
    "_rels/.rels": links([["officeDocument", "xl/workbook.xml"]]),
    "xl/workbook.xml": `${XML}<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><sheets>${listed.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": links([...toSheets, ["styles", "styles.xml"]]),
    "xl/styles.xml": styles(formatCodes(sheets)),
  };
}

/** The header stays in view, and each column is wide enough not to show ####. */
export function sheetStart(fields: Sheet["fields"]): string {
  const frozen = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>';
  const columns = fields.map(({ name, type, width: wanted }, index) => {
    const width = Math.max(name.length + 2, wanted ?? (/^(decimal|timestamp)/.test(type) ? 21 : 14));
    return `<col min="${index + 1}" max="${index + 1}" width="${width}" customWidth="1"/>`;
  });
  const view = `<sheetViews><sheetView workbookViewId="0">${frozen}</sheetView></sheetViews>`;
  return `${XML}<worksheet ${MAIN}>${view}<cols>${columns.join("")}</cols><sheetData>`;
}

export function styleOf(field: Field, sheets: readonly Sheet[]): number {
  return FIRST_NUMBER_STYLE + formatCodes(sheets).indexOf(formatCode(field));
}

type Link = [type: string, target: string];

function links(targets: Link[]): string {
  const each = targets.map(
    ([type, target], index) =>
      `<Relationship Id="rId${index + 1}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`,
  );
  return `${XML}<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${each.join("")}</Relationships>`;
}

function styles(codes: string[]): string {
  const list = (tag: string, items: string[]): string => `<${tag} count="${items.length}">${items.join("")}</${tag}>`;
  const style = (format: number, font = 0): string =>
    `<xf numFmtId="${format}" fontId="${font}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>`;
  const font = (weight: string): string => `<font>${weight}<sz val="11"/><name val="Calibri"/></font>`;
  const idOf = (code: string): number => FIRST_CUSTOM_FORMAT + codes.indexOf(code);
  const sections = [
    list(
      "numFmts",
      codes.map((code) => `<numFmt numFmtId="${idOf(code)}" formatCode="${code}"/>`),
    ),
    list("fonts", ["", "<b/>"].map(font)),
    list(
      "fills",
      ["none", "gray125"].map((type) => `<fill><patternFill patternType="${type}"/></fill>`),
    ),
    list("borders", ["<border/>"]),
    list("cellStyleXfs", ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>']),
    list("cellXfs", [style(0), style(0, 1), style(TEXT_FORMAT), ...codes.map((code) => style(idOf(code)))]),
    list("cellStyles", ['<cellStyle name="Normal" xfId="0" builtinId="0"/>']),
  ];
  return `${XML}<styleSheet ${MAIN}>${sections.join("")}</styleSheet>`;
}

function formatCodes(sheets: readonly Sheet[]): string[] {
  return [...new Set(sheets.flatMap(({ fields }) => fields.map(formatCode)))];
}

function formatCode({ type }: Field): string {
  const { scale = 0 } = decimalOf(type) ?? {};
  if (scale > 0) return `#,##0.${"0".repeat(scale)}`;
  if (type === "date") return "yyyy-mm-dd";
  if (type.startsWith("timestamp")) return "yyyy-mm-dd hh:mm:ss";
  return type === "double" ? "General" : "0";
}
