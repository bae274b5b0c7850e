// What a job says of the rows that came late.
import { periodOf } from "#contract";
import { type CountedInput, LATE_TABLE } from "#definition";
import type { StoredTable } from "#lake";
import { col, type DataFrame, lit, named, unionAll } from "#spark-connect";
import { keyAsJson } from "../key-as-json.ts";
import { storeTable } from "../store.ts";
import { accessOf, type Workspace } from "../workspace.ts";
import { describeRows } from "./arrival.ts";
import { handedOn } from "./book-jobs.ts";
import { CountedRows } from "./counted-rows.ts";
import { isEarlier } from "./months.ts";

const FIELDS = [
  { name: "input", type: "string" },
  { name: "key", type: "string" },
  { name: "date", type: "date" },
  { name: "amount", type: "decimal(28,2)" },
];

/** Gives their number. */
export async function warnOfLateRows(
  input: CountedInput,
  rows: DataFrame,
  { tracker, context }: Workspace,
): Promise<number> {
  const { count, text } = await describeRows(input, rows);
  const first = periodOf(context.publishedPeriods[0] ?? context.period.name);
  const caution = (await rows.filter(isEarlier(input, first)).first())
    ? ` Some are from before the book's first month, ${first.name}. If they were paid elsewhere, run that with \`opening: inputs\`, and leave them out here.`
    : "";
  const message = `Came late, and counted in this period: ${text}. See the table ${LATE_TABLE}.${caution}`;
  if (count > 0) tracker.warn({ code: "late_rows", message, count });
  return count;
}

export async function storeLateTable(late: [CountedInput, DataFrame][], workspace: Workspace): Promise<StoredTable> {
  const frames = late.map(([{ name, key, counted }, rows]) =>
    rows.select(
      ...named({
        input: lit(name),
        key: keyAsJson(key),
        date: col(counted.date).cast("date"),
        amount: (counted.amount ? col(counted.amount) : lit(null)).cast("decimal(28,2)"),
      }),
    ),
  );
  const columns = FIELDS.map(({ name }) => name);
  const rows = frames.length > 0 ? unionAll(frames) : workspace.spark.createDataFrame([], FIELDS);
  return (await storeTable(workspace, rows, LATE_TABLE, { columns, orderBy: columns, partitionBy: [] })).stored;
}

/** No other month has a month's late rows, or the history that it went live with, so it must not be run again without. */
export async function warnOfDroppedRows(book: CountedRows, counted: DataFrame, workspace: Workspace): Promise<void> {
  const { input, likeness } = book;
  const { log, context, tracker, lake } = workspace;
  const [replaced] = log.corrected().inForce(context.period.name);
  const stored = replaced?.steps[handedOn.counted(input.name)];
  if (!replaced || !stored?.counted) return;
  const wasHistory = stored.counted.opening === "inputs";
  const hasEarlier = stored.counted.months.some((month) => month < context.period.name);
  if (!hasEarlier || (wasHistory && context.opening === "inputs") || !(await lake.files.isWhole(stored))) return;
  const isOld = isEarlier(input, context.period);
  const columns = Object.keys(input.columns);
  const earlier = (await CountedRows.each(input, [replaced], accessOf(workspace)).rows()).filter(isOld);
  const now = counted
    .filter(isOld)
    .select(...columns)
    .unionByName((await book.rows(stored.counted.months)).select(...columns));
  const { count, text } = await describeRows(input, likeness.surplus(earlier, now));
  const message = `The job that this one replaces had ${text}, as ${wasHistory ? "history" : "late"}, and this one does not. To keep them, give them again with \`opening: ${stored.counted.opening}\`.`;
  if (count > 0) tracker.warn({ code: "rows_dropped", message, count });
}
