// With `opening: inputs`, the earlier rows are history, and are held against what the book has counted.
import { type CountedInput, type HistoryKind, hasIds } from "#definition";
import { broadcast, type DataFrame, lit } from "#spark-connect";
import type { ReadInput } from "../read.ts";
import type { Workspace } from "../workspace.ts";
import { type Arrival, type Counting, keptForNow, type Outcome } from "./arrival.ts";
import type { CountedRows } from "./counted-rows.ts";
import { requireCountedMonths, surplusIn, warnOfLost, warnOfUncounted } from "./history-checks.ts";
import { sift } from "./known-rows.ts";
import { type MonthCompared, namesOf } from "./likeness.ts";
import { isEarlier, isInMonths, someMonths } from "./months.ts";

/** Above this many, units are too many to send to every node. */
const MOST_TO_BROADCAST = 5_000_000;

const NOT_PAID =
  "Nothing pays them until you rerun or correct their month with them, or run this one with `opening: book`.";

const asIs = (rows: DataFrame): DataFrame => rows;

export function arrivalFromInputs(
  read: ReadInput,
  book: CountedRows,
  { kind, unitKey }: { kind: HistoryKind; unitKey: readonly string[] },
  workspace: Workspace,
): Promise<Arrival> {
  if (kind === "none") return withoutHistory(read, book, workspace);
  const isOld = isEarlier(book.input, workspace.context.period);
  const own = { ...read, goodRows: read.goodRows.filter(isOld.not()) };
  const history = read.goodRows.filter(isOld);
  return kind === "whole"
    ? withWholeHistory(own, history, book, workspace)
    : withHistoryByUnit(own, history, unitKey, book, workspace);
}

function ownRows(
  { goodRows, rowCount }: ReadInput,
  earlier: readonly MonthCompared[],
  { withoutQuarantined }: Outcome,
  { context }: Workspace,
): Counting {
  return {
    rows: withoutQuarantined?.(goodRows) ?? goodRows,
    isAll: !withoutQuarantined && earlier.length === 0,
    months: [context.period.name],
    replaces: [],
    skipped: [],
    inPeriod: earlier.reduce((left, { given }) => left - given, rowCount),
  };
}

function inScope(rows: DataFrame, { scope }: CountedInput, { context }: Workspace): DataFrame {
  return scope ? rows.filter(scope(context)) : rows;
}

/** The job needs no earlier row, so one that the book lacks would never be paid. */
async function withoutHistory(asRead: ReadInput, book: CountedRows, workspace: Workspace): Promise<Arrival> {
  const { input, likeness } = book;
  const { read } = hasIds(input) ? await sift(asRead, book, { same: [], others: [] }, workspace) : { read: asRead };
  const published = workspace.context.publishedPeriods.filter((month) => book.knows(month));
  if (read.hasEarlier && published.length > 0) {
    const given = inScope(read.outOfScope, input, workspace).filter(isInMonths(input, published));
    const present = namesOf(await likeness.compareMonths(given));
    const counted = await book.rows(present);
    const months = await likeness.compareMonths(given, counted);
    const lost = await surplusIn(
      months.filter((month) => 2 * month.given >= month.counted),
      counted,
      given,
      book,
    );
    const amended = lost
      ? ` The inputs also lack ${lost.text}: if those were amended, only a rerun or a correction is right.`
      : "";
    await warnOfUncounted(given, counted, months, `${NOT_PAID}${amended}`, book, workspace);
  }
  return {
    read,
    book,
    history: read.goodRows.limit(0),
    count: async (outcome) => ownRows(read, [], outcome, workspace),
  };
}

/** The state is worked out anew, so each month that differs from the book's takes its place. */
async function withWholeHistory(
  read: ReadInput,
  history: DataFrame,
  book: CountedRows,
  workspace: Workspace,
): Promise<Arrival> {
  const { input, likeness } = book;
  async function count(outcome: Outcome): Promise<Counting> {
    const sound = outcome.withoutQuarantined ?? asIs;
    const counted = book.months.length > 0 ? inScope(await book.rows(), input, workspace) : undefined;
    const months = await likeness.compareMonths(sound(history), counted && sound(counted));
    requireCountedMonths(input, months);
    const published = months.filter(
      ({ month }) => workspace.context.publishedPeriods.includes(month) && book.knows(month),
    );
    const remedy = "They are in this period's figures, and not in those of their own month.";
    await warnOfUncounted(sound(history), sound(counted ?? history.limit(0)), published, remedy, book, workspace);
    if (counted) await warnOfLost(sound(history), sound(counted), months, book, workspace);

    // A quarantined unit leaves the state, so the book must not go on holding its rows.
    const against =
      outcome.withoutQuarantined && counted ? await likeness.compareMonths(sound(history), counted) : months;
    const replaces = namesOf(against.filter(({ isSame }) => book.hasFormer || !isSame));
    const own = ownRows(read, months, outcome, workspace);
    return {
      ...own,
      rows: own.rows.unionByName(sound(history).filter(isInMonths(input, replaces))),
      isAll: !outcome.withoutQuarantined && replaces.length === months.length,
      months: [...replaces, ...own.months],
      replaces,
    };
  }
  return { read, book, history, count };
}

/** Only the units that move, or whose history the book does not have as it is given, are worked out. */
async function withHistoryByUnit(
  read: ReadInput,
  history: DataFrame,
  unitKey: readonly string[],
  book: CountedRows,
  workspace: Workspace,
): Promise<Arrival> {
  const { input, likeness } = book;
  const { publishedPeriods, period } = workspace.context;
  const isFirst = book.months.length === 0;
  const months = (await likeness.compareMonths(history, isFirst ? undefined : await book.rows())).filter(
    ({ given }) => given > 0,
  );
  const differing = namesOf(months.filter(({ isSame }) => !isSame));
  const uncounted = likeness.surplus(history.filter(isInMonths(input, differing)), await book.rows(differing));
  const fresh = isFirst ? history : (await keptForNow(uncounted, `${input.name}.uncounted`, workspace)).rows;

  const skipped = differing.filter(
    (month) => month > (publishedPeriods[0] ?? month) && !publishedPeriods.includes(month),
  );
  if (skipped.length > 0) {
    const message = `${input.name} has rows of ${someMonths(skipped)}, which is not published, so nothing pays them. Run that first.`;
    workspace.tracker.warn({ code: "missing_period", message, count: skipped.length });
  }

  let wanted = history;
  if (!isFirst) {
    const keys = read.goodRows.select(...unitKey).unionByName(fresh.select(...unitKey));
    const units = await keptForNow(keys.distinct(), `${input.name}.units`, workspace);
    wanted = history.join(units.count <= MOST_TO_BROADCAST ? broadcast(units.rows) : units.rows, unitKey, "semi");
  }
  async function count(outcome: Outcome): Promise<Counting> {
    const { withoutQuarantined, carriedUnits } = outcome;
    const own = ownRows(read, months, outcome, workspace);
    const paid = months.filter(({ month, isSame }) => !isSame && publishedPeriods.includes(month) && book.knows(month));
    const unpaid = (withoutQuarantined ?? asIs)(fresh).filter(isInMonths(input, namesOf(paid)));
    const dated = paid.length > 0 ? namesOf(await likeness.compareMonths(unpaid)) : [];
    // Units at rest may be cut from a history, but then nothing else shows that a late row among them is late.
    requireCountedMonths(
      input,
      paid.filter(({ month }) => dated.includes(month)),
    );
    if (dated.length > 0) await warnOfUncounted(unpaid, history.limit(0), paid, NOT_PAID, book, workspace);
    // A row of a month that was not kept is in the state already, whether or not its unit is handed on.
    const wasUnkept = isInMonths(
      input,
      differing.filter((month) => !book.knows(month)),
    );
    const isAll = isFirst && !withoutQuarantined && publishedPeriods.length === 0;
    const taken = isAll
      ? fresh
      : fresh
          .filter(wasUnkept.not())
          .join(carriedUnits as DataFrame, unitKey, "semi")
          .unionByName((withoutQuarantined ?? asIs)(fresh.filter(wasUnkept)));
    const before = read.allRows
      .filter(isEarlier(input, period).and(isInMonths(input, publishedPeriods).not()))
      .select(...unitKey);
    return {
      ...own,
      rows: own.rows.unionByName(taken),
      isAll,
      months: [...differing, ...own.months],
      unopened:
        withoutQuarantined &&
        before.join(withoutQuarantined(before), unitKey, "anti").distinct().withColumn("period", lit(period.name)),
    };
  }
  return { read, book, history: wanted, count };
}
