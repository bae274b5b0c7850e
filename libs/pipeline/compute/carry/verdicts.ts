// Which of the rows that a month is given the book has already counted.
// A verdict is for the rows with its `_values`, and where equal rows are real, of its file. It skips `_skipped` of them.
// One with `_other`, the row that they are mistaken for, makes them bad data. A row with no verdict is new.
import { type CountedInput, hasIds } from "#definition";
import { FILE_NUMBER } from "#inputs";
import {
  broadcast,
  type Column,
  coalesce,
  col,
  concat,
  count,
  type DataFrame,
  least,
  lit,
  max,
  min,
  named,
  rowNumber,
  sum,
  Window,
  when,
} from "#spark-connect";
import { COUNTED_IN, FILE_ID } from "./counted-rows.ts";
import type { Likeness } from "./likeness.ts";
import { monthOf } from "./months.ts";

export const OTHER = "_other";
const [VALUES, SKIPPED] = ["_values", "_skipped"];
const ALL = lit(2n ** 62n);

function asCounted({ shown }: Likeness): Column {
  return concat(col(COUNTED_IN), lit(" counted "), shown);
}

/** `counted` are the book's rows that may share an id with a given one. */
export function verdictsById(given: DataFrame, counted: DataFrame, likeness: Likeness): DataFrame {
  const { id, values } = likeness;
  const known = counted.select(...named({ _id: id, [VALUES]: values, [OTHER]: asCounted(likeness) }));
  const same = known.select(VALUES, lit(true).alias("_is_same")).distinct();
  return given
    .select(...named({ _id: id, [VALUES]: values }))
    .distinct()
    .join(known.groupBy("_id").agg(min(OTHER).alias(OTHER)), ["_id"], "inner")
    .join(same, [VALUES], "left")
    .select(VALUES, ...named({ [SKIPPED]: ALL, [OTHER]: when(col("_is_same").isNull(), col(OTHER)) }));
}

interface Deliveries {
  /** Both with `FILE_ID`: the rows of some earlier months, as they are given and as they were counted. */
  given: DataFrame;
  counted: DataFrame;
  /** Rows that a job once took as late, though it may have been replaced. */
  onceLate: DataFrame;
}

/** Where equal rows are real, a row is told by the file that it comes in, or by its month coming whole. */
export function verdictsByDelivery(
  input: CountedInput,
  { given, counted, onceLate }: Deliveries,
  likeness: Likeness,
): DataFrame {
  const identified = (rows: DataFrame): DataFrame =>
    rows.withColumns({ [VALUES]: likeness.values, _month: monthOf(input) });
  const [own, theirs] = [identified(given), identified(counted)];
  const seenIn = theirs
    .select(VALUES, FILE_ID)
    .unionByName(identified(onceLate).select(VALUES, FILE_ID))
    .distinct()
    .withColumn("_is_seen", lit(true));
  const byFile = own
    .groupBy(VALUES, "_month", FILE_NUMBER, FILE_ID)
    .agg(count().alias("_in_file"))
    .join(seenIn, [VALUES, FILE_ID], "left");
  const isSeen = col("_is_seen").isNotNull();
  const inOtherFiles = sum(when(isSeen, 0n).otherwise(col("_in_file")));
  const byValues = byFile
    .groupBy(VALUES)
    .agg(...named({ _given: sum("_in_file"), _unseen: inOtherFiles, _files: count() }));

  // A month is whole without the rows that came late for it.
  const firstCounters = theirs.groupBy("_month").agg(min(COUNTED_IN).alias("_first"));
  const inBook = theirs
    .join(broadcast(firstCounters), ["_month"], "inner")
    .groupBy(VALUES, "_month")
    .agg(
      ...named({
        _counted: count(),
        _at_first: count(when(col(COUNTED_IN).eq(col("_first")), 1)),
        [OTHER]: min(asCounted(likeness)),
      }),
    );
  const covers = (name: string): Column => min(coalesce(name, lit(0n)).gte(col("_at_first")).cast("int")).eq(1);
  const months = inBook
    .join(byValues, [VALUES], "left")
    .groupBy("_month")
    .agg(...named({ _is_whole: covers("_given"), _is_whole_anew: covers("_unseen") }));

  const [timesCounted, isWholeAnew] = [col("_counted"), col("_is_whole_anew")];
  const isNew = timesCounted.isNull();
  const fitsItsMonth = col("_is_whole")
    .and(col("_given").lte(timesCounted))
    .or(isWholeAnew.and(col("_unseen").lte(timesCounted)));
  // A month that is exported again holds its late rows too, so the same row in another file may be no second one.
  const mayBeTwice = isNew.and(isWholeAnew).and(col("_files").gt(1));
  const isUntold = isNew.not().and(isSeen.or(fitsItsMonth).not());
  return (
    byFile
      .join(byValues, [VALUES], "inner")
      .join(inBook.drop("_month"), [VALUES], "left")
      .join(broadcast(months), ["_month"], "inner")
      // Beside such rows, one that looks new may be a counted row that has been amended.
      .withColumn("_may_be_amended", max(isUntold.cast("int")).over(Window.partitionBy(FILE_NUMBER, "_month")).eq(1))
      .filter(isNew.not().or(mayBeTwice).or(col("_may_be_amended")))
      .select(
        VALUES,
        FILE_NUMBER,
        ...named({
          [SKIPPED]: when(isSeen.and(isNew.not()), least("_in_file", "_counted")).otherwise(ALL),
          [OTHER]: when(mayBeTwice, "another file has it too")
            .when(isNew, "it may be a counted row, amended")
            .when(isUntold, col(OTHER)),
        }),
      )
  );
}

/** Without the rows that are skipped. Those that cannot be told stay, with `OTHER`. */
export function afterVerdicts(
  input: CountedInput,
  rows: DataFrame,
  verdicts: DataFrame,
  likeness: Likeness,
): DataFrame {
  const key = hasIds(input) ? [VALUES] : [VALUES, FILE_NUMBER];
  const copy = hasIds(input) ? lit(1) : rowNumber().over(Window.partitionBy(...key).orderBy(VALUES));
  return rows
    .withColumn(VALUES, likeness.values)
    .join(verdicts, key, "left")
    .withColumn("_copy", copy)
    .filter(
      col(OTHER)
        .isNotNull()
        .or(col("_copy").gt(coalesce(SKIPPED, lit(0n)))),
    )
    .drop(VALUES, SKIPPED, "_copy");
}
