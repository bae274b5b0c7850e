// Takes out of an input the rows that the book has counted, and marks those that cannot be told from them.
import { type Cause, type CountedInput, hasIds } from "#definition";
import { FILE_NUMBER, META } from "#inputs";
import { broadcast, type Column, coalesce, col, concat, type DataFrame, lit } from "#spark-connect";
import { withBadRows } from "../bad-rows.ts";
import type { ReadInput } from "../read.ts";
import { accessOf, type Workspace } from "../workspace.ts";
import { keptForNow } from "./arrival.ts";
import { handedOn } from "./book-jobs.ts";
import { COUNTED_IN, CountedRows, FILE_ID } from "./counted-rows.ts";
import { isEarlier, isInMonths } from "./months.ts";
import { afterVerdicts, OTHER, verdictsByDelivery, verdictsById } from "./verdicts.ts";

const OTHER_VALUES: Cause = {
  reason: "the book has counted a row with this id and other values",
  remedy: "Remove it, or give it its own id. If the earlier row was wrong, rerun or correct the month that counted it.",
};
const CANNOT_BE_TOLD: Cause = {
  reason: "an earlier month comes in part, or changed, so the book cannot tell which of its rows are new",
  remedy:
    "If the month has changed, rerun or correct it, and leave it out here. Otherwise give only its new rows, or the whole history with `opening: inputs`.",
};

/** The earlier months of the given rows: those that are just as they were counted, and the others. */
export interface Months {
  same: string[];
  others: string[];
}

export interface Sifted {
  /** Its `goodRows` are still those that were given. */
  read: ReadInput;
  /** The earlier rows that are new to the book. */
  late: DataFrame;
  lateCount: number;
  /** How many earlier rows are bad data. */
  badCount: number;
}

export async function sift(read: ReadInput, book: CountedRows, months: Months, workspace: Workspace): Promise<Sifted> {
  const { input, likeness } = book;
  const isOld = isEarlier(input, workspace.context.period);
  // An id of this month may be one that an earlier month counted under another date.
  const isDoubted = hasIds(input) ? isInMonths(input, months.same).not() : isInMonths(input, months.others);
  const doubted = read.goodRows.filter(isDoubted);
  const found = hasIds(input)
    ? await byId(doubted, book, workspace)
    : await byDelivery(doubted, read, book, months.others, workspace);
  const verdicts = found && (await keptForNow(found, `${input.name}.verdicts`, workspace));
  const judged = (rows: DataFrame): DataFrame =>
    verdicts?.count
      ? afterVerdicts(input, rows, verdicts.rows, likeness)
      : rows.withColumn(OTHER, lit(null).cast("string"));

  const isGood = col(META.cause).isNull();
  const where = (condition: Column): Column => coalesce(isGood.and(condition), lit(false));
  const unskipped =
    months.same.length > 0 ? read.allRows.filter(where(isInMonths(input, months.same)).not()) : read.allRows;
  const allRows = verdicts?.count
    ? judged(unskipped.filter(where(isDoubted))).unionByName(
        unskipped.filter(where(isDoubted).not()).withColumn(OTHER, lit(null).cast("string")),
      )
    : unskipped;

  const earlier = judged(doubted.filter(isOld));
  const isUntold = col(OTHER).isNotNull();
  const [late, untold] = await Promise.all([
    months.others.length > 0
      ? keptForNow(earlier.filter(isUntold.not()).drop(OTHER), `${input.name}.late`, workspace)
      : undefined,
    verdicts?.count ? verdicts.rows.filter(isUntold).count() : 0,
  ]);
  const shown = concat(likeness.shown, lit("; "), col(OTHER));
  return {
    read:
      untold > 0
        ? withBadRows(read, allRows, shown, hasIds(input) ? OTHER_VALUES : CANNOT_BE_TOLD, untold)
        : { ...read, allRows },
    late: late?.rows ?? read.goodRows.limit(0),
    lateCount: late?.count ?? 0,
    badCount: untold > 0 ? await earlier.filter(isUntold).count() : 0,
  };
}

/** Most months know none of their ids, and learn that from one scan of keys. */
async function byId(doubted: DataFrame, book: CountedRows, workspace: Workspace): Promise<DataFrame | undefined> {
  if (book.months.length === 0) return undefined;
  const { input, likeness } = book;
  const hashed = (rows: DataFrame): DataFrame => rows.withColumn("_hash", likeness.hashOfIdentity);
  const counted = hashed(await book.rowsNear(doubted));
  const given = hashed(doubted).select("_hash");
  const shared = await keptForNow(
    counted.select("_hash").join(given, ["_hash"], "semi"),
    `${input.name}.known`,
    workspace,
  );
  if (shared.count === 0) return undefined;
  const isShared = (rows: DataFrame): DataFrame => rows.join(shared.rows, ["_hash"], "semi");
  return verdictsById(isShared(hashed(doubted)), isShared(counted), likeness);
}

async function byDelivery(
  doubted: DataFrame,
  { source }: ReadInput,
  book: CountedRows,
  months: string[],
  workspace: Workspace,
): Promise<DataFrame | undefined> {
  if (!months.some((month) => book.months.includes(month))) return undefined;
  const ids = workspace.spark.createDataFrame(
    source.ids.map((id, number) => ({ [FILE_NUMBER]: number, [FILE_ID]: id })),
    [
      { name: FILE_NUMBER, type: "int" },
      { name: FILE_ID, type: "string" },
    ],
  );
  const isInScope = book.input.scope?.(workspace.context) ?? lit(true);
  const deliveries = {
    given: doubted.join(broadcast(ids), [FILE_NUMBER], "inner"),
    counted: book.withFiles((await book.rows(months)).filter(isInScope)),
    onceLate: await onceLate(book.input, months, workspace),
  };
  return verdictsByDelivery(book.input, deliveries, book.likeness);
}

/** A correction may have taken such a row into its own month, from another file. */
async function onceLate(input: CountedInput, months: string[], workspace: Workspace): Promise<DataFrame> {
  const { lake, log } = workspace;
  const jobs = [];
  for (const job of log.corrected().publications) {
    const stored = job.steps[handedOn.counted(input.name)];
    if (!stored?.counted?.late || !months.some((month) => month < job.period && stored.counted?.months.includes(month)))
      continue;
    // Running a month again is how its lost files are replaced, so those must not stop it.
    if (await lake.files.isWhole(stored)) jobs.push(job);
  }
  const book = CountedRows.each(input, jobs, accessOf(workspace));
  const isLate = col(input.counted.date).lt(concat(col(COUNTED_IN), lit("-01")).cast("date"));
  return book.withFiles((await book.rows(months)).filter(isLate));
}
