// All of a workbook but its cells.
import type { Field } from "#spark-connect";
import { type Download, decimalOf } from "./format.ts";

export const SHEET_PATH = "xl/worksheets/sheet1.xml";
export const HEADER_STYLE = 1;
export const TEXT_STYLE = 2;
export const columnStyle = (index: number): number => 3 + index;

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
const MAX_SHEET_NAME = 31;
const FIRST_CUSTOM_FORMAT = 164;
const TEXT_FORMAT = 49;

/** By their paths in the archive. A table's name is only letters, digits and underscores. */
export function packaging({ name, fields }: Download): Record<string, string> {
  const typeOf = (path: string, type: string): string =>
    `<Override PartName="/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  const types = [
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
    '<Default Extension="xml" ContentType="application/xml"/>',
    typeOf("xl/workbook.xml", "sheet.main"),
    typeOf("xl/styles.xml", "styles"),
    typeOf(SHEET_PATH, "worksheet"),
  ];
  const sheet = `<sheet name="${name.slice(0, MAX_SHEET_NAME)}" sheetId="1" r:id="rId1"/>`;
  return {
    "[Content_Types].xml": `${XML}<Types xmlns="${SCHEMAS}/package/2006/content-types">${types.join("")}</Types>`,
    "_rels/.rels": links({ officeDocument: "xl/workbook.xml" }),
    "xl/workbook.xml": `${XML}<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><sheets>${sheet}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": links({ worksheet: "worksheets/sheet1.xml", styles: "styles.xml" }),
    "xl/styles.xml": styles(fields),
  };
}

/** The header stays in view, and each column is wide enough not to show ####. */
export function sheetStart({ fields }: Download): string {
  const frozen = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>';
  const columns = fields.map(({ name, type }, index) => {
    const width = Math.max(name.length + 2, /^(decimal|timestamp)/.test(type) ? 21 : 14);
    return `<col min="${index + 1}" max="${index + 1}" width="${width}" customWidth="1"/>`;
  });
  const view = `<sheetViews><sheetView workbookViewId="0">${frozen}</sheetView></sheetViews>`;
  return `${XML}<worksheet ${MAIN}>${view}<cols>${columns.join("")}</cols><sheetData>`;
}

function links(targets: Record<string, string>): string {
  const each = Object.entries(targets).map(
    ([type, target], index) =>
      `<Relationship Id="rId${index + 1}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`,
  );
  return `${XML}<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${each.join("")}</Relationships>`;
}

function styles(fields: Field[]): string {
  const list = (tag: string, items: string[]): string => `<${tag} count="${items.length}">${items.join("")}</${tag}>`;
  const style = (format: number, font = 0): string =>
    `<xf numFmtId="${format}" fontId="${font}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>`;
  const font = (weight: string): string => `<font>${weight}<sz val="11"/><name val="Calibri"/></font>`;
  const codes = [...new Set(fields.map(formatCode))];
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
    list("cellXfs", [
      style(0),
      style(0, 1),
      style(TEXT_FORMAT),
      ...fields.map((field) => style(idOf(formatCode(field)))),
    ]),
    list("cellStyles", ['<cellStyle name="Normal" xfId="0" builtinId="0"/>']),
  ];
  return `${XML}<styleSheet ${MAIN}>${sections.join("")}</styleSheet>`;
}

function formatCode({ type }: Field): string {
  const { scale = 0 } = decimalOf(type) ?? {};
  if (scale > 0) return `#,##0.${"0".repeat(scale)}`;
  if (type === "date") return "yyyy-mm-dd";
  if (type.startsWith("timestamp")) return "yyyy-mm-dd hh:mm:ss";
  return type === "double" ? "General" : "0";
}
