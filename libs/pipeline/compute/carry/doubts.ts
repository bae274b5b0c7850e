// Signs that a job was not given the files that were meant. Each only warns, since the rows may well be right.
import { hasIds } from "#definition";
import { FILE_NUMBER } from "#inputs";
import { col, count, type DataFrame, lit, pmod, unionAll, Window } from "#spark-connect";
import { accessOf, type Workspace } from "../workspace.ts";
import { type Arrival, describeRows } from "./arrival.ts";
import { handedOn } from "./book-jobs.ts";
import { COUNTED_IN, CountedRows } from "./counted-rows.ts";
import { isEarlier } from "./months.ts";

/** About so many of an input's rows are compared between its files. */
const SAMPLE = 20_000;
const ENOUGH_OF_A_SAMPLE = 10;

export async function warnOfDoubts(arrival: Arrival, workspace: Workspace): Promise<void> {
  await Promise.all([warnOfDroppedRows, warnOfRowsCountedLater, warnOfOverlap].map((warn) => warn(arrival, workspace)));
}

/** A job replaces its month. It does not add to it. */
async function warnOfDroppedRows({ read, book, history }: Arrival, workspace: Workspace): Promise<void> {
  const { input, likeness } = book;
  const { log, context, tracker, lake } = workspace;
  const [replaced] = log.corrected().inForce(context.period.name);
  const stored = replaced?.steps[handedOn.counted(input.name)];
  if (!replaced || !stored?.counted || !(await lake.files.isWhole(stored))) return;
  const { opening, months } = stored.counted;
  const isOld = isEarlier(input, context.period);
  const then = await CountedRows.each(input, [replaced], accessOf(workspace)).rows();
  const warn = async (
    rows: DataFrame,
    others: DataFrame,
    role: string,
    remedy: string,
    isFew = (_: number) => false,
  ): Promise<void> => {
    const { count, text } = await describeRows(input, likeness.absent(rows, others));
    const message = `This replaces a job that had ${text}${role}, which this one lacks. ${remedy}`;
    if (count > 0 && !isFew(count)) tracker.warn({ code: "rows_dropped", message, count });
  };

  const [own, before] = [read.goodRows.filter(isOld.not()), then.filter(isOld.not())];
  const [month] = await likeness.compareMonths(own, before);
  if (month && !month.isSame) {
    // Mending a few rows is what a month is run again for.
    const isFew = (gone: number): boolean => month.given >= month.counted && 2 * gone <= month.counted;
    await warn(before, own, "", "If they still belong, run it again with all of the month's files.", isFew);
  }
  if (months.length > 1 && (opening === "book" || context.opening === "book")) {
    const columns = Object.keys(input.columns);
    const now = [read.goodRows.filter(isOld), await book.rows(months), ...(opening === "book" ? [] : [history])];
    const remedy = `If they still belong, give them again with \`opening: ${opening}\`.`;
    await warn(
      then.filter(isOld),
      unionAll(now.map((rows) => rows.select(...columns))),
      opening === "book" ? ", as late" : ", as history",
      remedy,
    );
  }
}

async function warnOfRowsCountedLater({ read, book }: Arrival, workspace: Workspace): Promise<void> {
  const { input, likeness } = book;
  const { log, context, graph, tracker } = workspace;
  const later = log
    .corrected()
    .current()
    .filter(({ period, steps }) => period > context.period.name && steps[handedOn.counted(input.name)]?.counted?.late);
  if (!graph.definition.payees || later.length === 0) return;
  const hashed = (rows: DataFrame): DataFrame => rows.withColumn("_hash", likeness.hashOfIdentity);
  const theirs = await CountedRows.each(input, later, accessOf(workspace)).rows([...book.months, context.period.name]);
  const twice = hashed(theirs).join(hashed(read.goodRows).select("_hash"), ["_hash"], "semi");
  const [{ count, text }, periods] = await Promise.all([
    describeRows(input, twice),
    twice.select(COUNTED_IN).distinct().orderBy(COUNTED_IN).collect(),
  ]);
  const where = periods.map((row) => row[COUNTED_IN]).join(", ");
  const message = `${where} has already counted ${text}, as late. They are paid twice until you run ${where} again or correct it, with the same files.`;
  if (count > 0) tracker.warn({ code: "counted_twice", message, count });
}

/** Where equal rows are real, an export and the same export made again both count. */
async function warnOfOverlap({ read, book }: Arrival, { tracker }: Workspace): Promise<void> {
  const { input, likeness } = book;
  const { ids, shortNames } = read.source;
  if (hasIds(input) || new Set(ids).size < 2) return;
  const every = Math.ceil(read.rowCount / SAMPLE) || 1;
  const sample = read.goodRows
    .select(FILE_NUMBER, likeness.hash.alias("hash"))
    .filter(pmod("hash", lit(every)).eq(0))
    .distinct();
  const pairs = await sample
    .withColumn("rows", count().over(Window.partitionBy(FILE_NUMBER)))
    .join(sample.select("hash", col(FILE_NUMBER).alias("other")), ["hash"], "inner")
    .filter(col(FILE_NUMBER).neq(col("other")))
    .groupBy(FILE_NUMBER, "other", "rows")
    .agg(count().alias("shared"))
    .filter(
      col("shared")
        .times(4)
        .gte(col("rows").times(3))
        .and(col("shared").gte(every > 1 ? ENOUGH_OF_A_SAMPLE : 2)),
    )
    .orderBy("rows", FILE_NUMBER, "other")
    .limit(ids.length)
    .collect();
  // Files with the same bytes have a warning of their own.
  const [own, other] =
    pairs.map((pair) => [Number(pair[FILE_NUMBER]), Number(pair.other)] as const).find(([a, b]) => ids[a] !== ids[b]) ??
    [];
  if (own === undefined || other === undefined) return;
  const message = `Most rows of ${shortNames[own]} are in ${shortNames[other]} too, and count twice. If one is a later export of the other, give only that.`;
  tracker.warn({ code: "overlapping_files", message, count: 1 });
}
