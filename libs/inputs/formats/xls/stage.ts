// Excel's formats other than xlsx: the binary xls and xlsb, and the XML of 2003.
import type { Stage } from "../format.ts";
import { addMerged } from "../sheets/merged.ts";
import { customFormat, numberCell } from "../sheets/numbers.ts";
import { type Sheet, type SheetCell, type SheetRow, sheetOf } from "../sheets/sheet.ts";
import { stageSheets } from "../sheets/stage.ts";
import { KIND } from "../staging.ts";
import { decodeMarkup, readWithinLimit } from "../whole-file.ts";
import { type ParsedRow, type ParsedSheet, parseWorkbook } from "./parser.ts";

const BINARY = /^(d0cf11e0|504b|090[0248])/;
const ROWS_AT_ONCE = 128;

export const stage: Stage = async (file, staging) => {
  const content = await readWithinLimit(file, staging);
  const isBinary = BINARY.test(content.toString("hex", 0, 4));
  // The library takes all XML for UTF-8.
  const parsed = await parseWorkbook(
    isBinary ? content : Buffer.from((await decodeMarkup(content, staging)).text.trim()),
    staging,
  );
  const staged = await stageSheets(parsed.map(asSheet), "xls", staging);
  return { staged: staged && { ...staged, isFrom1904: parsed[0]?.isFrom1904 } };
};

function asSheet({ name, isHidden, isFrom1904, merged, rows, formats: codes }: ParsedSheet): Sheet {
  const formats = codes.map(customFormat);
  function rowOf(json: string): SheetRow {
    const [line, parsed] = JSON.parse(json) as ParsedRow;
    const cells: SheetCell[] = [];
    for (const [column, type, text, format] of parsed) {
      if (type === "n") cells[column] = numberCell(text, formats[format] ?? "plain", isFrom1904);
      else if (type === "e") cells[column] = { kind: KIND.error, text: text || "#ERROR" };
      else if (text !== "") cells[column] = { kind: KIND.text, text };
    }
    return { line, cells };
  }
  return sheetOf(name, isHidden, function* (ranges) {
    for (const { s, e } of merged)
      addMerged(ranges, { column: s.c, lastColumn: e.c, firstLine: s.r + 1, lastLine: e.r + 1 });
    for (let at = 0; at < rows.length; at += ROWS_AT_ONCE) {
      yield rows
        .slice(at, at + ROWS_AT_ONCE)
        .map(rowOf)
        .filter(({ cells }) => cells.length > 0);
    }
  });
}
