// A spreadsheet that expects the month first turns 04/03/2026 into 3 April, and leaves 15/03/2026 as text.
import { JobFailure, type Warning } from "#contract";
import type { Staging } from "../staging.ts";
import type { SheetRow } from "./sheet.ts";

const NUMERIC_DATE = /^\s*(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?!\d)/;
const MONTHS = 12;

/** The first line at which a column shows each thing. */
interface Seen {
  name: string;
  column: number;
  /** A date cell that would be another date with its day and month swapped. */
  swappable?: number;
  /** A date cell with a day past the 12th, which no swap can give. */
  unswapped?: number;
  /** Text that is a date in only one order. */
  leftAsText?: number;
}

export class MixedDates {
  private readonly columns: Seen[];

  constructor(
    header: readonly string[],
    private readonly staging: Staging,
  ) {
    const { input, spec, recognise } = staging;
    const isDate = (ours = ""): boolean => {
      const kind = input.columns[ours]?.kind;
      const isCompared = ours === input.snapshot?.column || spec.where?.some(({ column }) => column === ours);
      return kind ? kind === "date" || kind === "timestamp" : isCompared === true;
    };
    this.columns = header.flatMap((name, column) => (isDate(recognise(name)) ? { name, column } : []));
  }

  note(rows: readonly SheetRow[]): void {
    for (const seen of this.columns) {
      for (const { line, cells } of rows) {
        const { text = "", isDate } = cells[seen.column] ?? {};
        if (isDate) {
          const [month, day] = [Number(text.slice(5, 7)), Number(text.slice(8, 10))];
          if (day > MONTHS) seen.unswapped ??= line;
          else if (day !== month) seen.swappable ??= line;
        } else if (seen.leftAsText === undefined) {
          const [, first, second] = NUMERIC_DATE.exec(text) ?? [];
          if (Number(first) > MONTHS || Number(second) > MONTHS) seen.leftAsText = line;
        }
      }
    }
  }

  /** Fails where a whole column is as such a spreadsheet leaves it, and warns where a part of it may be. */
  verdict(): Warning[] {
    const { input, part } = this.staging;
    return this.columns.flatMap(({ name, swappable, unswapped, leftAsText }) => {
      if (swappable === undefined || leftAsText === undefined) return [];
      const mix = `${name} in ${part.name} mixes date cells (line ${swappable}) with dates as text (line ${leftAsText})`;
      const cause =
        "A spreadsheet that expects the other order leaves that, and swaps day and month in the date cells.";
      const remedy = "Give the file that it was made from, or correct the column so that it holds only date cells.";
      const message = `${input.name}: ${mix}. ${cause} ${remedy}`;
      if (unswapped === undefined) throw new JobFailure("ambiguous_dates", message);
      return { code: "mixed_dates", message, count: 1 };
    });
  }
}
