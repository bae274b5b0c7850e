import { join } from "node:path";
import type { Input } from "#definition";
import { META, openSource, type Source } from "#inputs";
import { col, count, type DataFrame, lit, named, when } from "#spark-connect";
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
}

export const SCRATCH = "scratch";

export async function readInput(input: Input, workspace: Workspace, resolve: Resolve): Promise<ReadInput> {
  const { request, folder, tracker, signal } = workspace;
  const spec = request.inputs[input.name];
  if (!spec) throw new Error(`The request has no input ${input.name}.`);
  const within = input.within && (await resolve(input.within.input));

  return tracker.step(input.name, signal, async (step) => {
    const { manifest } = tracker.status;
    const source = await openSource(input, spec, {
      ...workspace,
      book: request.book,
      within,
      engineVersion: String(manifest.versions.engine),
      timeZone: manifest.timeZone,
      scratch: join(folder, SCRATCH, "inputs", input.name),
    });
    manifest.inputs[input.name] = { files: source.files.map((file) => file.manifest) };
    tracker.warn(...source.warnings);

    const { rows, allRows, counts } = await scan(input, source, workspace, step);
    step.countRows(counts.all);
    if (counts.all === 0 && input.scope && !within && source.warnings.length === 0) {
      tracker.warn({ code: "empty_input", message: `${input.name} has no rows for this period.`, count: 1 });
    }
    // With no bad row there is no filter, so each later scan reads only the columns that it uses.
    const goodRows = counts.bad === 0 ? rows : rows.filter(col(META.cause).isNull());
    return {
      input,
      source,
      allRows,
      badRowCount: counts.bad,
      goodRows: goodRows.select(...Object.keys(input.columns)),
    };
  });
}

interface Scan {
  /** The input's columns and `META.cause`, in the form that is cheapest to read again. */
  rows: DataFrame;
  allRows: DataFrame;
  counts: { all: number; bad: number };
}

async function scan(
  input: Input,
  source: Source,
  { spark, lake, folder }: Workspace,
  { options }: RunningStep,
): Promise<Scan> {
  const keep = async (rows: DataFrame): Promise<DataFrame> =>
    lake.files.read(spark, await lake.files.write(rows, join(folder, input.name), options));
  const countRows = async (
    rows: DataFrame,
    isCounted = lit(true),
    isPadded = lit(false),
  ): Promise<Scan["counts"] & { padded: number }> => {
    const [row] = await rows
      .agg(
        ...named({
          all: count(when(isCounted, 1)),
          bad: count(when(isCounted, col(META.cause))),
          padded: count(when(isPadded, 1)),
        }),
      )
      .collect(options);
    return { all: Number(row?.all), bad: Number(row?.bad), padded: Number(row?.padded) };
  };

  const { untrimmedRows, isInScope } = source;
  if (untrimmedRows) {
    const counts = await countRows(untrimmedRows, isInScope, col(META.isPadded));
    const rows = untrimmedRows.filter(isInScope);
    if (counts.padded === 0) return { rows, allRows: rows, counts };
  }
  const inScope = source.rows.filter(isInScope);
  // A narrowed source is scanned once, and text is parsed once. Only bad data asks for a text's rows as read.
  const allRows = input.within ? await keep(inScope) : inScope;
  const rows =
    source.isText && !input.within ? await keep(allRows.select(...Object.keys(input.columns), META.cause)) : allRows;
  return { rows, allRows, counts: await countRows(rows) };
}
