// Rows dated after a period wait for their own month. The book remembers their hashes, to notice if they never come.
import { type CountedInput, day } from "#definition";
import { FILE_NUMBER } from "#inputs";
import { broadcast, col, count, type DataFrame, lit, named, pmod, unionAll } from "#spark-connect";
import type { ReadInput } from "../read.ts";
import type { Workspace } from "../workspace.ts";
import { type BookJob, handedOn } from "./book-jobs.ts";
import { Likeness } from "./likeness.ts";
import { monthOf, numberOfMonth } from "./months.ts";

/** Of a file's month that has more rows, about so many stand for all. */
const SAMPLE = 10_000;
const FILES_NAMED = 5;

export function leftOutRows(input: CountedInput, { outOfScope }: ReadInput, { context }: Workspace): DataFrame {
  const isLater = col(input.counted.date).gte(day(context.period.firstDayAfter));
  const rows = outOfScope
    .filter(input.scope ? isLater.and(input.scope(context)) : isLater)
    .select(FILE_NUMBER, ...named({ month: monthOf(input), hash: new Likeness(input).hashOfIdentity }));
  const sizes = rows.groupBy(FILE_NUMBER, "month").agg(count().div(SAMPLE).plus(1).alias("every"));
  return rows.join(broadcast(sizes), [FILE_NUMBER, "month"], "inner").filter(pmod("hash", "every").eq(0)).drop("every");
}

export async function warnOfLeftOutRows(
  input: CountedInput,
  read: ReadInput,
  jobs: readonly BookJob[],
  workspace: Workspace,
): Promise<void> {
  const { lake, spark, context, tracker } = workspace;
  const [last, own] = [numberOfMonth(jobs.at(-1)?.period ?? "0"), numberOfMonth(context.period.name)];
  const names: string[] = [];
  const frames = jobs.flatMap(({ steps }) => {
    const [stored, files = []] = [
      steps[handedOn.leftOut(input.name)],
      steps[handedOn.counted(input.name)]?.counted?.files,
    ];
    const absent = files.flatMap(({ id }, number) => (id !== null && read.source.ids.includes(id) ? [] : number));
    if (!stored || absent.length === 0) return [];
    const offset = names.push(...files.map(({ name }) => name)) - files.length;
    const isDue = col("month").gt(last).and(col("month").lte(own)).and(col(FILE_NUMBER).isin(absent));
    return lake.files
      .open(spark, stored)
      .then((rows) => rows.filter(isDue).select("hash", col(FILE_NUMBER).plus(lit(offset)).alias("file")));
  });
  if (frames.length === 0) return;
  const given = read.goodRows.select(new Likeness(input).hashOfIdentity.alias("hash"));
  const missing = await unionAll(await Promise.all(frames))
    .join(given, ["hash"], "anti")
    .select("file")
    .distinct()
    .collect();
  const files = [...new Set(missing.map(({ file }) => names[Number(file)]))].sort();
  if (files.length === 0) return;
  const listed = `${files.slice(0, FILES_NAMED).join(", ")}${files.length > FILES_NAMED ? "…" : ""}`;
  const message = `An earlier month left out later rows of ${listed}, and this one does not have them. Run it again with that file too: its counted rows are skipped with \`opening: book\`.`;
  tracker.warn({ code: "left_out_rows_missing", message, count: files.length });
}
