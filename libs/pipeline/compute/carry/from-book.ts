// With `opening: book`, an earlier row is skipped, late or bad.
import { counted, JobFailure } from "#contract";
import type { Cause } from "#definition";
import { col, type DataFrame, min, unionAll } from "#spark-connect";
import { withBadRows } from "../bad-rows.ts";
import type { ReadInput } from "../read.ts";
import type { Workspace } from "../workspace.ts";
import type { Arrival } from "./arrival.ts";
import { type BookJob, handedOn } from "./book-jobs.ts";
import type { CountedRows } from "./counted-rows.ts";
import { sift } from "./known-rows.ts";
import { namesOf } from "./likeness.ts";
import { isEarlier, isInMonths, someMonths } from "./months.ts";
import { HISTORY_NEEDED } from "./state.ts";

export function historyNeeded(problem: string): JobFailure {
  const remedy = "Later months can open from the book if you give the whole history once, with `opening: inputs`.";
  return new JobFailure(HISTORY_NEEDED, `${problem} ${remedy}`);
}

export async function arrivalFromBook(
  asRead: ReadInput,
  book: CountedRows,
  jobs: readonly BookJob[],
  workspace: Workspace,
): Promise<Arrival> {
  const { input, likeness } = book;
  const { context, tracker } = workspace;
  const isOld = isEarlier(input, context.period);
  const earlier = asRead.goodRows.filter(isOld);
  const own = asRead.hasEarlier ? asRead.goodRows.filter(isOld.not()) : asRead.goodRows;

  const given = asRead.hasEarlier ? await likeness.compareMonths(earlier) : [];
  const shared = namesOf(given).filter((month) => book.months.includes(month));
  const inScope = async (): Promise<DataFrame> => {
    const rows = await book.rows(shared);
    return input.scope ? rows.filter(input.scope(context)) : rows;
  };
  const months = shared.length > 0 ? await likeness.compareMonths(earlier, await inScope()) : given;
  const named = (isSame: boolean): string[] => months.filter((one) => one.isSame === isSame).map(({ month }) => month);

  const sifted = await sift(asRead, book, { same: named(true), others: named(false) }, workspace);
  await requireKnownMonths(sifted.late, named(false), book);
  const earlierCount = given.reduce((total, month) => total + month.given, 0);
  const skipped = earlierCount - sifted.lateCount - sifted.badCount;
  if (skipped > 0) {
    const isAllOld = earlierCount === asRead.rowCount;
    const message = `Skipped ${counted(skipped, "row")} of ${input.name} that the book had already counted.${isAllOld ? " No row is dated in this period: check the files." : ""}`;
    tracker.warn({ code: "already_counted", message, count: skipped });
  }
  const goodRows = sifted.lateCount > 0 ? own.unionByName(sifted.late) : own;
  return {
    read: await withoutUnopened({ ...sifted.read, goodRows }, book, jobs, workspace),
    book,
    history: asRead.goodRows.limit(0),
    count: async ({ withoutQuarantined }) => ({
      rows: withoutQuarantined?.(goodRows) ?? goodRows,
      isAll: !withoutQuarantined && skipped === 0,
      late: sifted.lateCount > 0 ? (withoutQuarantined?.(sifted.late) ?? sifted.late) : undefined,
      months: [...(sifted.lateCount > 0 ? named(false) : []), context.period.name],
      replaces: [],
      skipped: skipped > 0 ? shared : [],
      inPeriod: asRead.rowCount - earlierCount,
    }),
  };
}

/** A row of a month that the book did not keep may look late, and have been paid. */
async function requireKnownMonths(late: DataFrame, months: readonly string[], book: CountedRows): Promise<void> {
  const unknown = months.filter((month) => !book.knows(month));
  const found =
    unknown.length > 0 ? await book.likeness.compareMonths(late.filter(isInMonths(book.input, unknown))) : [];
  if (found.length === 0) return;
  const dated = someMonths(namesOf(found));
  throw historyNeeded(
    `${book.input.name} has rows of ${dated}, from before the book kept what it counted. If they came late, rerun or correct their month with them. If they were counted, leave them out.`,
  );
}

/** Such a unit would open with nothing, and its history would be paid as late. */
async function withoutUnopened(
  read: ReadInput,
  book: CountedRows,
  jobs: readonly BookJob[],
  workspace: Workspace,
): Promise<ReadInput> {
  const { lake, spark, graph } = workspace;
  const { unit } = graph.quarantine;
  const frames = jobs.flatMap(({ steps }) => {
    const stored = steps[handedOn.unopened(book.input.name)];
    return stored ? lake.files.open(spark, stored) : [];
  });
  if (frames.length === 0) return read;
  const units = unionAll(await Promise.all(frames))
    .join(await book.rows(), unit.key, "anti")
    .groupBy(...unit.key)
    .agg(min("period").alias("_unopened_in"));
  const count = await read.goodRows.join(units, unit.key, "semi").count();
  const cause: Cause = {
    reason: `the history of its ${unit.name} was quarantined, so the book does not know where that stands`,
    remedy: "Mend the history, and rerun or correct the month that is shown.",
  };
  return count === 0
    ? read
    : withBadRows(read, read.allRows.join(units, unit.key, "left"), col("_unopened_in"), cause, count);
}
