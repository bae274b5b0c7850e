// An input that a request leaves out, read from the rows that another job type has counted.
import { addMonths, JobFailure, type ManifestTable, periodOf } from "#contract";
import type { CountedInput, Input } from "#definition";
import type { DataFrame } from "#spark-connect";
import type { Workspace } from "../workspace.ts";
import { jobsBefore, recordOfPublished } from "./book-jobs.ts";
import { CountedRows } from "./counted-rows.ts";

export async function rowsCountedFor(
  { name, otherwise, columns }: Input,
  { request, definitions, lake, spark }: Workspace,
): Promise<{ rows: DataFrame; manifest: ManifestTable }> {
  const definition = definitions.find(({ type }) => type === otherwise?.type);
  if (!definition || !otherwise?.input.counted)
    throw new TypeError(`${name} must come from a counted input of a known job type.`);
  const { book, period } = request;
  const missing = (why: string): JobFailure =>
    new JobFailure(
      "missing_input",
      `Without the input ${name}, this reads the rows that ${definition.type} has counted. ${why}`,
    );

  const jobs = jobsBefore(await lake.wholeHistory(book, definition.type), addMonths(period, 1));
  const last = jobs.at(-1);
  if (last?.period !== period)
    throw missing(`The book "${book}" has not published that for ${period}. Run it first, or give ${name}.`);
  const counted = await CountedRows.of(otherwise.input as CountedInput, jobs, { definition, lake, spark });
  if (!counted.isComplete)
    throw missing("It did not keep them all. Run it once with the whole history and `opening: inputs`.");

  // What its last job left out of scope has not been kept up to date.
  const { params } = (await recordOfPublished(last.jobId, lake)).status.manifest.request;
  const isInScope = otherwise.input.scope?.({ period: periodOf(period), params, publishedPeriods: [] });
  const rows = await counted.rows();
  return {
    rows: (isInScope ? rows.filter(isInScope) : rows).select(...Object.keys(columns)),
    manifest: {
      name: `the ${otherwise.input.name} that ${definition.type} has counted`,
      jobs: jobs.map(({ jobId }) => jobId),
    },
  };
}
