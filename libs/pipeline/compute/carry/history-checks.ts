// What a job says where the history that it is given differs from the rows that the book has counted.
import { JobFailure } from "#contract";
import type { CountedInput } from "#definition";
import type { DataFrame } from "#spark-connect";
import type { Workspace } from "../workspace.ts";
import { describeRows } from "./arrival.ts";
import type { CountedRows } from "./counted-rows.ts";
import { type MonthCompared, namesOf } from "./likeness.ts";
import { isInMonths, someMonths } from "./months.ts";

/** A few late rows beside a month's own file are no history. */
export function requireCountedMonths({ name }: CountedInput, months: readonly MonthCompared[]): void {
  const missing = months.filter(({ given, counted }) => 2 * given < counted);
  if (missing.length === 0) return;
  const [given, counted] = (["given", "counted"] as const).map((side) =>
    missing.reduce((total, month) => total + month[side], 0).toLocaleString("en"),
  );
  throw new JobFailure(
    "history_missing",
    `Of ${someMonths(namesOf(missing))}, ${name} has ${given} of the ${counted} rows that the book has counted. Give the whole history or, if the inputs hold only what is new, set \`opening: book\`.`,
  );
}

export async function warnOfUncounted(
  given: DataFrame,
  counted: DataFrame,
  months: readonly MonthCompared[],
  remedy: string,
  book: CountedRows,
  { tracker }: Workspace,
): Promise<void> {
  const surplus = await surplusIn(months, given, counted, book);
  if (surplus)
    tracker.warn({
      code: "uncounted_rows",
      message: `The book has not counted ${surplus.text}. ${remedy}`,
      count: surplus.count,
    });
}

export async function warnOfLost(
  given: DataFrame,
  counted: DataFrame,
  months: readonly MonthCompared[],
  book: CountedRows,
  { tracker }: Workspace,
): Promise<void> {
  const lost = await surplusIn(
    months.filter((month) => month.counted > 0),
    counted,
    given,
    book,
  );
  if (!lost) return;
  const message = `The book had counted ${lost.text}, which the inputs no longer have. If files are missing, add them, or run with \`opening: book\`.`;
  tracker.warn({ code: "counted_rows_missing", message, count: lost.count });
}

/** The rows of one side that the other lacks, in words. */
export async function surplusIn(
  months: readonly MonthCompared[],
  rows: DataFrame,
  others: DataFrame,
  { input, likeness }: CountedRows,
): Promise<{ count: number; text: string } | undefined> {
  const differing = namesOf(months.filter(({ isSame }) => !isSame));
  if (differing.length === 0) return undefined;
  const isDiffering = isInMonths(input, differing);
  const surplus = likeness.surplus(rows.filter(isDiffering), others.filter(isDiffering));
  const [{ count, text }, dated] = await Promise.all([describeRows(input, surplus), likeness.compareMonths(surplus)]);
  return count === 0 ? undefined : { count, text: `${text}, dated in ${someMonths(namesOf(dated))}` };
}
