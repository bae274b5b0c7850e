import type { Cell } from "../staging.ts";
import type { MergedRange } from "./merged.ts";

export const MAX_SHEET_COLUMNS = 16_384;

export interface SheetCell extends Cell {
  /** A date by its type, and not only by its spelling. */
  isDate?: boolean;
}

export interface SheetRow {
  line: number;
  cells: (SheetCell | undefined)[];
}

export interface Sheet {
  name: string;
  isHidden: boolean;
  /** The rows that have something in them, some at a time. */
  rows(): AsyncIterable<SheetRow[]>;
  /** Costs a pass over the sheet, unless its rows have been read to the end. */
  merged(): Promise<MergedRange[]>;
}

/** `read` gives the rows from the start, and lists the merged cells as it meets them. */
export function sheetOf(
  name: string,
  isHidden: boolean,
  read: (merged: MergedRange[]) => AsyncIterable<SheetRow[]> | Iterable<SheetRow[]>,
): Sheet {
  let known: MergedRange[] | undefined;
  async function* rows(): AsyncGenerator<SheetRow[]> {
    const merged: MergedRange[] = [];
    yield* read(merged);
    known = merged;
  }
  async function merged(): Promise<MergedRange[]> {
    if (!known) for await (const _rows of rows());
    return known ?? [];
  }
  return { name, isHidden, rows, merged };
}
