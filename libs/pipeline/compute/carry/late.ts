// What a job says of the rows that came late.
import { periodOf } from "#contract";
import { type CountedInput, LATE_TABLE } from "#definition";
import type { StoredTable } from "#lake";
import { col, type DataFrame, lit, named, unionAll } from "#spark-connect";
import { keyAsJson } from "../key-as-json.ts";
import { storeTable } from "../store.ts";
import type { Workspace } from "../workspace.ts";
import { describeRows } from "./arrival.ts";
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
    ? ` Some are from before the book's first month. If they are history, and were paid elsewhere, give them to ${first.name} with \`opening: inputs\` instead.`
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
