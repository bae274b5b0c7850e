import { join } from "node:path";
import { historyKindOf, type Input, isCounted, scopedByDate } from "#definition";
import {
  columnsOf,
  compareWithBookCurrency,
  currenciesIn,
  META,
  openSource,
  type RowsPlan,
  requireOneCurrency,
  type Source,
} from "#inputs";
import { type FreshRows, SCRATCH, type StoredRows } from "#lake";
import { type Column, col, count, type DataFrame, lit, max, min, named, when } from "#spark-connect";
import { inBookSpelling } from "./book-spellings.ts";
import { askedOpening } from "./carry/book-jobs.ts";
import { rowsCountedFor } from "./carry/other-book.ts";
import { stepOfInput } from "./graph.ts";
import { spellingsOf } from "./job-spellings.ts";
import { IN_SCOPE, isKept } from "./kept-input.ts";
import type { RunningStep } from "./tracker.ts";
import type { Resolve, Workspace } from "./workspace.ts";

export interface ReadInput {
  input: Input;
  source: Source;
  /** What the job's rules see. */
  goodRows: DataFrame;
  /** Every row in scope, with the columns of `META`. */
  allRows: DataFrame;
  badRowCount: number;
  outOfScope: DataFrame;
  /** Of those in scope. */
  rowCount: number;
  /** Of a counted input: whether any row is dated before the period, or after it. */
  hasEarlier: boolean;
  hasLater: boolean;
  hasOldSpellings: boolean;
  /** The working copy, where it has the rows as the rules see them. */
  copy?: StoredRows;
}

/** For rows that took their book's spelling: the same as they were read, which is how another source has them. */
const asRead = new WeakMap<DataFrame, DataFrame>();

const isUsable = col(IN_SCOPE).and(col(META.cause).isNull());

/** A counted input's working copies lie outside the scratch folder, since the book may keep one as it is. */
export function copiesOf({ name }: Input): string[] {
  return [`${name}.quick`, `${name}.thorough`];
}

export async function readInput(
  input: Input,
  workspace: Workspace,
  resolve: Resolve,
  opened: Source[],
): Promise<ReadInput> {
  const { request, graph, folder, tracker, signal, lake, roots, connections, spark, context, encrypted, limits } =
    workspace;
  const spec = request.inputs[input.name];
  const wantsEarlier = askedOpening(request, workspace.log) === "book" || historyKindOf(input, graph.nodes) !== "none";
  const keys = input.within && (await resolve(input.within.input));
  const within = keys && (asRead.get(keys) ?? keys);

  return tracker.step(stepOfInput(graph.definition, input), signal, async (step) => {
    const { manifest } = tracker.status;
    const spellings = spellingsOf(workspace);
    // It is awaited only after the scan, which may fail first.
    spellings.catch(() => {});
    const source = await openSource({
      lake,
      roots,
      connections,
      spark,
      context,
      encrypted,
      limits,
      signal,
      input: isCounted(input) ? scopedByDate(input, wantsEarlier) : input,
      ...(spec ? { spec } : { spec: { uri: [] }, table: await rowsCountedFor(input, workspace) }),
      book: request.book,
      within,
      engineVersion: String(manifest.versions.engine),
      timeZone: manifest.timeZone,
      scratch: join(folder, SCRATCH, "inputs", input.name),
    });
    opened.push(source);
    manifest.inputs[input.name] = source.manifest;
    tracker.warn(...source.warnings);

    const { rows, allRows, counts, copy, plan } = await scanAsWritten(input, source, workspace, step);
    const currencies = counts.currencies.length > 1 ? await currenciesIn(rows.filter(isUsable)) : counts.currencies;
    const shown = requireOneCurrency(input, [...currencies, ...(plan.signs ?? [])]);
    if (shown.length > 0) manifest.inputs[input.name] = { ...source.manifest, currencies: shown };
    tracker.warn(...compareWithBookCurrency(input, shown, manifest));
    step.countRows(counts.all);
    if (counts.all === 0 && !source.warnings.some(({ code }) => code === "empty_input")) {
      const matching = input.within && ` that match ${input.within.input.name}`;
      const which = [
        spec?.where?.length && " that meet `where`",
        matching,
        (input.scope || input.counted) && " for this period",
      ].filter(Boolean);
      tracker.warn({ code: "empty_input", message: `${input.name} has no rows${which.join("")}.`, count: 1 });
    }
    // With no bad row there is no filter, so each later scan reads only the columns that it uses.
    const goodRows = rows.filter(counts.bad === 0 ? col(IN_SCOPE) : isUsable);
    const read = goodRows.select(...columnsOf(input));
    tracker.warn(...(await source.lookAlikesIn(read, plan)));
    const kept = await spellings;
    const respelt = (frame: DataFrame): DataFrame => inBookSpelling(frame, input, kept, plan.mixed ?? []);
    const typed = respelt(read);
    asRead.set(typed, read);
    if (isKept(input, workspace) && (copy || input.keep === "always")) {
      const stored = (typed === read && copy) || (await lake.files.write(typed, join(folder, `${input.name}.kept`)));
      tracker.record.inputs = { ...tracker.record.inputs, [input.name]: { ...stored, files: source.shortNames } };
    }
    return {
      input,
      source,
      allRows: respelt(allRows),
      badRowCount: counts.bad,
      goodRows: typed,
      rowCount: counts.all,
      hasEarlier: counts.days.some((day) => day < context.period.firstDay),
      hasLater: counts.days.some((day) => day > context.period.lastDay),
      hasOldSpellings: typed !== read || Boolean(plan.mixed?.length),
      copy: typed === read ? copy : undefined,
      outOfScope: respelt(rows.filter(col(IN_SCOPE).not()).select(...columnsOf(input))),
    };
  });
}

interface Scan {
  /** The input's columns, `META.cause` and `IN_SCOPE`, in the form that is cheapest to read again. */
  rows: DataFrame;
  allRows: DataFrame;
  plan: RowsPlan;
  /** `currencies` and `days` have the least and the greatest. Only a counted input has days. */
  counts: { all: number; bad: number; untidy: number; currencies: string[]; days: string[] };
  /** The working copy, where one was made. */
  copy?: StoredRows;
}

/** Above this, a look at the first rows is worth its query, since it may spare a whole scan. */
const ROWS_WORTH_A_LOOK = 200_000;
const ROWS_LOOKED_AT = 1_000;

/** Reads quickly, and only where that leaves doubts again, thoroughly. */
async function scanAsWritten(input: Input, source: Source, workspace: Workspace, step: RunningStep): Promise<Scan> {
  const [quickCopy = "", thoroughCopy = ""] = copiesOf(input);
  const quick = await source.quickPlan();
  const isWorthALook = quick?.isScannedOnce && !input.within && source.knownRows > ROWS_WORTH_A_LOOK;
  const look = isWorthALook
    ? await countRows(quick.rows.limit(ROWS_LOOKED_AT), lit(true), quick, input, step)
    : undefined;
  const isHopeless = look !== undefined && look.bad > ROWS_LOOKED_AT / 2;

  const first = quick && !isHopeless ? await scan(quick, quickCopy, input, source, workspace, step) : undefined;
  if (first && first.counts.bad + first.counts.untidy === 0) return first;
  const thorough = await source.thoroughPlan(first && { hasUntidyRows: first.counts.untidy > 0 });
  if (!thorough) return first as Scan;
  if (first?.copy) await workspace.lake.files.discard(first.copy.folder);
  return scan(thorough, thoroughCopy, input, source, workspace, step);
}

async function scan(
  plan: RowsPlan,
  name: string,
  input: Input,
  { isInScope }: Source,
  workspace: Workspace,
  step: RunningStep,
): Promise<Scan> {
  const { spark, lake, folder } = workspace;
  let copy: FreshRows | undefined;
  const keep = async (rows: DataFrame): Promise<DataFrame> => {
    const varying = rows.drop(...Object.keys(plan.constants));
    const place = isKept(input, workspace) || input.counted ? join(folder, name) : join(folder, SCRATCH, name);
    copy = await lake.files.write(varying, place, { ...step.options, isWorkingCopy: true });
    return lake.files.read(spark, copy).withColumns(plan.constants);
  };
  // Untidy text may be what puts a row out of scope, so it counts on every row.
  const counted = async (rows: DataFrame): Promise<Omit<Scan, "allRows">> => ({
    rows,
    copy,
    plan,
    counts: await countRows(rows, col(IN_SCOPE), plan, input, step),
  });
  const all = plan.rows.withColumn(IN_SCOPE, isInScope);

  // A narrowed source is scanned once, and text is parsed once. Only bad data asks for a text's rows as read.
  if (input.within) {
    const scanned = await counted(await keep(all));
    return { ...scanned, allRows: scanned.rows.filter(col(IN_SCOPE)) };
  }
  const narrow = all.select(...columnsOf(input), META.cause, META.isUntidy, META.currency, IN_SCOPE);
  return { ...(await counted(plan.isScannedOnce ? await keep(narrow) : all)), allRows: all.filter(col(IN_SCOPE)) };
}

async function countRows(
  rows: DataFrame,
  isInScope: Column,
  { constants }: RowsPlan,
  { counted }: Input,
  { options }: RunningStep,
): Promise<Scan["counts"]> {
  const currency = when(isInScope.and(col(META.cause).isNull()), col(META.currency));
  const counts = named({
    all: count(when(isInScope, 1)),
    bad: count(when(isInScope, col(META.cause))),
    untidy: count(when(col(META.isUntidy), 1)),
    ...(!(META.currency in constants) && { least: min(currency), greatest: max(currency) }),
    ...(counted && { first: min(counted.date).cast("string"), last: max(counted.date).cast("string") }),
  });
  const [row] = await rows.agg(...counts).collect(options);
  const currencies = [...new Set([row?.least, row?.greatest])].filter((text) => typeof text === "string");
  const days = [row?.first, row?.last].flatMap((time) => (typeof time === "string" ? time.slice(0, 10) : []));
  return { all: Number(row?.all), bad: Number(row?.bad), untidy: Number(row?.untidy), currencies, days };
}
