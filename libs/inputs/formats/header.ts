import type { Names } from "../mapping.ts";
import { FileFault } from "./unreadable.ts";

export interface HeadRow {
  line: number;
  cells: readonly string[];
}

export interface Header<Row extends HeadRow> {
  row: Row;
  /** How many of the input's columns it names. */
  score: number;
  above: Row[];
}

/** How many rows, empty ones apart, are searched for a header. */
export const HEAD_ROWS = 100;

/** The first row that names the most columns. Where none names any, the first of the fullest, to show in the error. */
export function findHeader<Row extends HeadRow>(rows: Row[], recognise: Names["recognise"]): Header<Row> | undefined {
  const scores = rows.map(({ cells }) => new Set(cells.flatMap((cell) => recognise(cell) ?? [])).size);
  const score = Math.max(0, ...scores);
  const ranks = score > 0 ? scores : rows.map(filledCells);
  const position = ranks.indexOf(Math.max(...ranks));
  const row = rows[position];
  return row && { row, score, above: rows.slice(0, position) };
}

export function isBetter(header: Header<HeadRow>, than: Header<HeadRow>): boolean {
  return header.score > than.score || (than.score === 0 && filledCells(header.row) > filledCells(than.row));
}

/** Rows above the header are skipped as titles. A sort can also put the header among the data, which must not be lost. */
export function requireOnlyTitles({ row: header, above, score }: Header<HeadRow>, { mayBeRow }: Names): void {
  const data = above.find(({ cells }) => cells.length <= header.cells.length && mayBeRow(cells, header.cells));
  if (data && score > 0) {
    throw new FileFault(
      `line ${data.line} looks like data, but the header is at line ${header.line}. Move or remove it.`,
    );
  }
}

function filledCells({ cells }: HeadRow): number {
  return cells.filter((cell) => cell !== "").length;
}
