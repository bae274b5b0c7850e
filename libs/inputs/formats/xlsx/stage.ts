import { nameKey } from "#contract";
import type { Bytes } from "#storage";
import { tidy } from "../../values/text.ts";
import { findHeader, HEAD_ROWS, type Header, type HeadRow, requireOnlyTitles } from "../header.ts";
import { type Staged, type Staging, stageTypedRows, type TypedRow } from "../staging.ts";
import { FileFault } from "../unreadable.ts";
import { Archive } from "./archive.ts";
import { type MergedRange, type Sheet, Workbook } from "./workbook.ts";

interface SheetTable {
  sheet: Sheet;
  header: Header<HeadRow>;
  hasRows: boolean;
}

/** Undefined for a workbook with nothing in it. */
export async function stageWorkbook(file: Bytes, bytes: number, staging: Staging): Promise<Staged | undefined> {
  const workbook = new Workbook(await Archive.open(file, bytes, staging), staging.limits.lineBytes);
  try {
    await workbook.load();
    const tables: SheetTable[] = [];
    for (const sheet of candidates(workbook.sheets, staging)) {
      const head = await headOf(workbook, sheet);
      const header = findHeader(head, staging.recognise);
      if (header) tables.push({ sheet, header, hasRows: header.row !== head.at(-1) });
    }
    const table = choose(tables, staging);
    return table && (await stageTable(workbook, table, staging));
  } finally {
    workbook.close();
  }
}

function candidates(sheets: Sheet[], { spec: { sheet: given } }: Staging): Sheet[] {
  if (given === undefined) return sheets.filter(({ isHidden }) => !isHidden);
  const chosen =
    sheets.find(({ name }) => name === String(given)) ??
    sheets.find(({ name }) => nameKey(name) === nameKey(String(given))) ??
    sheets[Number(given) - 1];
  if (chosen) return [chosen];
  throw new FileFault(
    `it has no sheet ${given}. Set \`sheet\` to one of: ${sheets.map(({ name }) => name).join(", ")}.`,
  );
}

async function headOf(workbook: Workbook, sheet: Sheet): Promise<HeadRow[]> {
  const head: HeadRow[] = [];
  for await (const rows of workbook.rows(sheet)) {
    head.push(...rows.map(({ line, cells }) => ({ line, cells: Array.from(cells, (cell) => tidy(cell?.text ?? "")) })));
    if (head.length >= HEAD_ROWS) break;
  }
  return head;
}

/** Reading one of two sheets that both hold the input would lose the other's rows unnoticed. */
function choose(tables: SheetTable[], { input, missingFrom }: Staging): SheetTable | undefined {
  // In a feed, the file's name may tell the kind.
  const holdsInput = (header: readonly string[]): boolean =>
    missingFrom(header).every((name) => name === input.feed?.kindColumn);
  const ownNames = [input.name, ...(input.aliases ?? [])].map(nameKey);
  const fitting = tables.filter(({ header, hasRows }) => hasRows && holdsInput(header.row.cells));
  const named = tables.find(({ sheet }) => ownNames.includes(nameKey(sheet.name)));
  const namesIn = (table?: SheetTable): string => String(table?.header.row.cells.filter(Boolean).map(nameKey).sort());
  const hasTwin = fitting.some((other) => other !== named && namesIn(other) === namesIn(named));
  if (named && !hasTwin && holdsInput(named.header.row.cells)) return named;
  if (fitting.length > 1) {
    const names = fitting.map(({ sheet }) => sheet.name).join(", ");
    throw new FileFault(`several sheets could be ${input.name}: ${names}. Choose one with \`sheet\`, or join them.`);
  }
  return fitting[0] ?? tables.toSorted((a, b) => b.header.score - a.header.score)[0];
}

async function stageTable(workbook: Workbook, { sheet, header }: SheetTable, staging: Staging): Promise<Staged> {
  requireOnlyTitles(header, staging);
  const headerLine = header.row.line;
  // Only the first of merged cells holds the value that they all seem to have.
  function refuseMerged({ name, column, firstLine, lastLine }: MergedRange): void {
    if (firstLine <= headerLine || lastLine === firstLine || !staging.recognise(header.row.cells[column] ?? "")) return;
    throw new FileFault(`the cells ${name} of ${sheet.name} are merged. Unmerge them, and fill in each row.`);
  }
  async function* below(): AsyncGenerator<TypedRow[]> {
    for await (const rows of workbook.rows(sheet, refuseMerged)) yield rows.filter(({ line }) => line > headerLine);
  }
  const { rows, ...staged } = await stageTypedRows(header.row.cells, below(), staging);
  const { isFrom1904 } = workbook;
  return { ...staged, isFrom1904, detected: { format: "xlsx", sheet: sheet.name, headerLine, rows } };
}
