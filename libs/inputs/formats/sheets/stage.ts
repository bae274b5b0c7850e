// Finds the input's table among the sheets of a workbook of any format, and stages it.
import { nameKey } from "#contract";
import { tidy } from "../../values/text.ts";
import { UNRELATED } from "../feed.ts";
import type { FileStaging } from "../format.ts";
import { findHeader, HEAD_ROWS, type Header, type HeadRow, requireOnlyTitles } from "../header.ts";
import { type Staged, type Staging, stageTypedRows } from "../staging.ts";
import { FileFault } from "../unreadable.ts";
import { filledDown, type MergedRange, mergedAmounts, wholeHeader } from "./merged.ts";
import { MixedDates } from "./mixed-dates.ts";
import type { Sheet, SheetRow } from "./sheet.ts";

interface SheetTable {
  sheet: Sheet;
  header: Header<HeadRow>;
  hasRows: boolean;
  firstRow: HeadRow;
  /** Undefined until the sheet has been read to its end. */
  merged?: MergedRange[];
}

/** Undefined for a workbook with nothing in it. */
export async function stageSheets(sheets: Sheet[], format: string, staging: FileStaging): Promise<Staged | undefined> {
  const tables: SheetTable[] = [];
  for (const sheet of candidates(sheets, staging)) {
    const table = await tableIn(sheet, staging);
    const mayLackMergedNames = table && table.header.score > 0 && !holdsInput(table.header, staging);
    if (table) tables.push(mayLackMergedNames ? await withMergedCells(table, staging) : table);
  }
  let table = choose(tables, staging);
  if (!table) return undefined;
  if (staging.isWanted?.(table.header.row.cells) === false) throw UNRELATED;
  reportSequel(table, tables, format, staging);

  // Merged cells are known only at a sheet's end. Few sheets have any, and only those are read twice.
  let staged = await stageTable(table, staging);
  const { line } = table.header.row;
  const reachesTable = ({ firstLine, lastLine }: MergedRange): boolean => lastLine > firstLine && lastLine >= line;
  if (!table.merged && (await table.sheet.merged()).some(reachesTable)) {
    table = await withMergedCells(table, staging);
    staged = await stageTable(table, staging);
  }
  const { rows, dates, ...shape } = staged;
  const { sheet, header, merged = [] } = table;
  staging.warn(...dates.verdict(), ...mergedAmounts(header.row, merged, staging));
  return { ...shape, detected: { format, sheet: sheet.name, headerLine: header.row.line, rows } };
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

async function tableIn(sheet: Sheet, staging: Staging, merged?: MergedRange[]): Promise<SheetTable | undefined> {
  const head: HeadRow[] = [];
  for await (const rows of filledDown(sheet.rows(), merged)) {
    head.push(...rows.map(({ line, cells }) => ({ line, cells: Array.from(cells, (cell) => tidy(cell?.text ?? "")) })));
    if (head.length >= HEAD_ROWS) break;
  }
  const found = findHeader(head, staging.recognise);
  if (!found) return undefined;
  const header = { ...found, row: wholeHeader(found.row, head, merged ?? [], staging) };
  return {
    sheet,
    header,
    merged,
    firstRow: head[0] ?? header.row,
    hasRows: head.some(({ line }) => line > header.row.line),
  };
}

async function withMergedCells(table: SheetTable, staging: Staging): Promise<SheetTable> {
  return (await tableIn(table.sheet, staging, await table.sheet.merged())) ?? table;
}

function reportSequel(table: SheetTable, tables: SheetTable[], format: string, staging: FileStaging): void {
  const sequel = tables.slice(tables.indexOf(table) + 1).find((other) => continues(other, table, staging));
  if (!sequel) return;
  const doubt = `sheet ${sequel.sheet.name} has no header, but looks like more rows of sheet ${table.sheet.name}`;
  const problem = `${doubt}. Join them, or choose one with \`sheet\`.`;
  // Only xls runs out of rows, and only a page is broken into tables.
  if (format === "xls" || format === "html") throw new FileFault(problem);
  staging.warn({ code: "ignored_sheet", message: `${staging.part.name}: ${problem}`, count: 1 });
}

function continues({ header, firstRow }: SheetTable, { header: { row } }: SheetTable, { mayBeRow }: Staging): boolean {
  return header.score === 0 && firstRow.cells.length <= row.cells.length && mayBeRow(firstRow.cells, row.cells);
}

/** In a feed, the file's name may tell the kind. */
function holdsInput({ row }: Header<HeadRow>, { input, missingFrom }: Staging): boolean {
  return missingFrom(row.cells).every((name) => name === input.feed?.kindColumn);
}

/** Reading one of two sheets that both hold the input would lose the other's rows unnoticed. */
function choose(tables: SheetTable[], staging: Staging): SheetTable | undefined {
  const { input } = staging;
  const ownNames = [input.name, ...(input.aliases ?? [])].map(nameKey);
  const fitting = tables.filter(({ header, hasRows }) => hasRows && holdsInput(header, staging));
  const named = tables.find(({ sheet }) => ownNames.includes(nameKey(sheet.name)));
  const namesIn = (table?: SheetTable): string => String(table?.header.row.cells.filter(Boolean).map(nameKey).sort());
  const hasTwin = fitting.some((other) => other !== named && namesIn(other) === namesIn(named));
  if (named && !hasTwin && holdsInput(named.header, staging)) return named;
  if (fitting.length > 1) {
    const names = fitting.map(({ sheet }) => sheet.name).join(", ");
    throw new FileFault(`several sheets could be ${input.name}: ${names}. Choose one with \`sheet\`, or join them.`);
  }
  return fitting[0] ?? tables.toSorted((a, b) => b.header.score - a.header.score)[0];
}

async function stageTable(
  { sheet, header, merged }: SheetTable,
  staging: Staging,
): Promise<Awaited<ReturnType<typeof stageTypedRows>> & { dates: MixedDates }> {
  requireOnlyTitles(header, staging);
  const { line: headerLine, cells: names } = header.row;
  const dates = new MixedDates(names, staging);
  async function* below(): AsyncGenerator<SheetRow[]> {
    for await (const batch of filledDown(
      sheet.rows(),
      merged?.filter(({ firstLine }) => firstLine > headerLine),
    )) {
      const rows = batch.filter(({ line }) => line > headerLine);
      dates.note(rows);
      yield rows;
    }
  }
  return { ...(await stageTypedRows(names, below(), staging)), dates };
}
