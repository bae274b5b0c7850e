// Only the first of merged cells holds the value that they all seem to have.
import { counted, type Warning } from "#contract";
import type { HeadRow } from "../header.ts";
import type { Cell, Staging, TypedRow } from "../staging.ts";
import { FileFault } from "../unreadable.ts";

export interface MergedRange {
  column: number;
  lastColumn: number;
  firstLine: number;
  lastLine: number;
}

const MAX_RANGES = 1_000_000;
/** A range within one row matters only in a header. */
const LAST_HEADER_LINE = 1_000;

export function addMerged(ranges: MergedRange[], range: MergedRange): void {
  if (range.lastLine === range.firstLine && range.firstLine > LAST_HEADER_LINE) return;
  if (ranges.push(range) > MAX_RANGES) {
    throw new FileFault(`it has over ${MAX_RANGES} merged cells. Unmerge them and fill in each row, or split it.`);
  }
}

/**
 * A value goes down its first column only, since a cell that is merged sideways is just a wide one. A row with nothing
 * of its own is the lower half of a tall one, and would otherwise count twice.
 */
export async function* filledDown(
  batches: AsyncIterable<TypedRow[]>,
  merged: readonly MergedRange[] = [],
): AsyncGenerator<TypedRow[]> {
  const waiting = merged.filter(isTall).sort((a, b) => b.firstLine - a.firstLine);
  if (waiting.length === 0) return yield* batches;
  const covering = new Map<number, { lastLine: number; cell?: Cell }>();
  function filled({ line, cells: own }: TypedRow): TypedRow[] {
    for (let next = waiting.at(-1); next && next.firstLine <= line; next = waiting.at(-1)) {
      covering.set(next.column, { ...next, cell: next.firstLine === line ? own[next.column] : undefined });
      waiting.pop();
    }
    const cells = own.slice();
    for (const [column, { lastLine, cell }] of covering) {
      if (lastLine < line) covering.delete(column);
      else cells[column] = cell;
    }
    const hasOwn = own.some((cell, column) => cell && cell.text.trim() !== "" && cell === cells[column]);
    return hasOwn ? [{ line, cells }] : [];
  }
  for await (const rows of batches) yield rows.flatMap(filled);
}

/** A header ends where its merged names do. A name over several columns gives way to those below it. */
export function wholeHeader(row: HeadRow, head: HeadRow[], merged: MergedRange[], { recognise }: Staging): HeadRow {
  const inHeader = merged.filter(({ firstLine, lastLine }) => firstLine <= row.line && lastLine >= row.line);
  const named = inHeader.filter(({ column }) => recognise(row.cells[column] ?? ""));
  const line = named.reduce((last, { lastLine }) => Math.max(last, lastLine), row.line);
  const lowest = head.findLast((other) => other.line <= line) ?? row;
  const cells = Array.from({ length: Math.max(row.cells.length, lowest.cells.length) }, (_, column) => {
    const [upper = "", lower = ""] = [row.cells[column], lowest.cells[column]];
    const isGroup = inHeader.some((range) => range.column === column && range.lastColumn > column);
    return lower === "" || (recognise(upper) && !recognise(lower) && !isGroup) ? upper : lower;
  });
  return { line, cells };
}

/** Whoever merged an amount may have meant it once for all its rows. */
export function mergedAmounts(header: HeadRow, merged: MergedRange[], { input, part, recognise }: Staging): Warning[] {
  return header.cells.flatMap((name, column) => {
    if (input.columns[recognise(name) ?? ""]?.kind !== "money") return [];
    const ranges = merged.filter((range) => range.column === column && range.firstLine > header.line && isTall(range));
    if (ranges.length === 0) return [];
    const found = `${name} has ${counted(ranges.length, "merged cell")} in ${part.name}, from line ${ranges[0]?.firstLine}`;
    const message = `${input.name}: ${found}. Each row that one covers has the whole amount. If it is meant once, unmerge it.`;
    return { code: "merged_amounts", message, count: ranges.length };
  });
}

function isTall({ firstLine, lastLine }: MergedRange): boolean {
  return lastLine > firstLine;
}
