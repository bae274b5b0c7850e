import { join } from "node:path";
import type { Input } from "#definition";
import { META, openSource, type Source } from "#inputs";
import { col, count, type DataFrame } from "#spark-connect";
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
  const { request, spark, lake, folder, tracker, signal } = workspace;
  const spec = request.inputs[input.name];
  if (!spec) throw new Error(`The request has no input ${input.name}.`);
  const within = input.within && (await resolve(input.within.input));

  return tracker.step(input.name, signal, async (step) => {
    const { manifest } = tracker.status;
    const source = await openSource(input, spec, {
      ...workspace,
      book: request.book,
      within,
      timeZone: manifest.timeZone,
      scratch: join(folder, SCRATCH, "inputs", input.name),
    });
    manifest.inputs[input.name] = { files: source.files.map((file) => file.manifest) };
    tracker.warn(...source.warnings);

    const columns = Object.keys(input.columns);
    const keep = async (rows: DataFrame): Promise<DataFrame> =>
      lake.files.read(spark, await lake.files.write(rows, join(folder, input.name), step.options));
    // A narrowed source is scanned once, and text is parsed once. Only bad data asks for a text's rows as read.
    const allRows = within ? await keep(source.rows) : source.rows;
    const rows = source.isText && !within ? await keep(allRows.select(...columns, META.cause)) : allRows;

    const [counts] = await rows.agg(count().alias("all"), count(META.cause).alias("bad")).collect(step.options);
    const badRowCount = Number(counts?.bad);
    step.countRows(Number(counts?.all));
    // With no bad row there is no filter, so each later scan reads only the columns that it uses.
    const goodRows = badRowCount === 0 ? rows : rows.filter(col(META.cause).isNull());
    return { input, source, allRows, badRowCount, goodRows: goodRows.select(...columns) };
  });
}
