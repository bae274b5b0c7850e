// A counted input, once it has been held against the book.
import { join } from "node:path";
import { counted } from "#contract";
import type { CountedInput } from "#definition";
import { type Counted, SCRATCH } from "#lake";
import { totalOf } from "#money";
import { count, type DataFrame } from "#spark-connect";
import type { ReadInput } from "../read.ts";
import type { Workspace } from "../workspace.ts";
import type { CountedRows } from "./counted-rows.ts";

export interface Arrival {
  /** Its `goodRows` are those that the period takes: its own, and the late ones. */
  read: ReadInput;
  book: CountedRows;
  /** What `historyOf` gives. */
  history: DataFrame;
  /** What the book is to count, once the units that are left out are known. */
  count(outcome: Outcome): Promise<Counting>;
}

export interface Outcome {
  /** The units that are left out, and a way to take them out. Both are absent where there are none. */
  quarantined?: DataFrame;
  withoutQuarantined?(rows: DataFrame): DataFrame;
  /** The units whose state this job hands on, where it hands on only some. */
  carriedUnits?: DataFrame;
}

export interface Counting extends Pick<Counted, "months" | "replaces" | "skipped" | "inPeriod"> {
  rows: DataFrame;
  /** Whether they are all the rows in scope. */
  isAll: boolean;
  late?: DataFrame;
  /** The units whose history was quarantined before the book had any of it. */
  unopened?: DataFrame;
}

/** For rows that several plans need. With none, those plans have nothing to scan. */
export async function keptForNow(
  rows: DataFrame,
  name: string,
  { lake, spark, folder }: Workspace,
): Promise<{ rows: DataFrame; count: number }> {
  const copy = await lake.files.write(rows, join(folder, SCRATCH, name), { isWorkingCopy: true });
  return { rows: lake.files.read(spark, copy), count: copy.rows };
}

/** As in "3 rows of accruals, for 5000.00". */
export async function describeRows(input: CountedInput, rows: DataFrame): Promise<{ count: number; text: string }> {
  const { amount } = input.counted;
  const sums = amount ? [count(amount).alias("amounts"), totalOf(amount).alias("amount")] : [];
  const row = await rows.agg(count().alias("rows"), ...sums).first();
  const money = Number(row?.amounts) > 0 ? `, for ${row?.amount}` : "";
  return { count: Number(row?.rows), text: `${counted(Number(row?.rows), "row")} of ${input.name}${money}` };
}
