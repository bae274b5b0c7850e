// Rows that are dated after a period, or quarantined in it, are to come again. The book keeps their hashes, to miss them.
import { counted } from "#contract";
import { type CountedInput, day, hasIds } from "#definition";
import { FILE_NUMBER, META } from "#inputs";
import { broadcast, col, count, type DataFrame, lit, named, pmod, unionAll } from "#spark-connect";
import type { ReadInput } from "../read.ts";
import type { Workspace } from "../workspace.ts";
import { type BookJob, handedOn } from "./book-jobs.ts";
import { Likeness } from "./likeness.ts";
import { isEarlier, monthOf, numberOfMonth } from "./months.ts";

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

/** A bad row with no id will come back as another row, so it cannot be looked for. */
export function heldBackRows(
  input: CountedInput,
  { allRows }: ReadInput,
  quarantined: DataFrame,
  { graph, context }: Workspace,
): DataFrame {
  const isOwn = context.opening === "book" ? lit(true) : isEarlier(input, context.period).not();
  return allRows
    .filter(isOwn.and(hasIds(input) ? col(META.isRagged).not() : col(META.cause).isNull()))
    .join(quarantined, graph.quarantine.unit.key, "semi")
    .select(new Likeness(input).hashOfIdentity.alias("hash"));
}

/** Only the next month warns, so that rows which are given up do not warn for ever. */
export async function warnOfHeldBackRows(
  input: CountedInput,
  read: ReadInput,
  last: BookJob | undefined,
  { lake, spark, tracker }: Workspace,
): Promise<void> {
  const stored = last?.steps[handedOn.heldBack(input.name)];
  if (!stored) return;
  const given = read.allRows.select(new Likeness(input).hashOfIdentity.alias("hash"));
  const count = await (await lake.files.open(spark, stored)).join(given, ["hash"], "anti").count();
  const message = `${last?.period} quarantined ${counted(count, "row")} of ${input.name} that this month does not have. Nothing counts them until you give them again with \`opening: book\`, or rerun or correct that month.`;
  if (count > 0) tracker.warn({ code: "quarantined_rows_missing", message, count });
}
