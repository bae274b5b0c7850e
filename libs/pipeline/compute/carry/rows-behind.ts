import { type CountedInput, historyKindOf, nodesOf } from "#definition";
import type { JobRecord } from "#lake";
import type { DataFrame } from "#spark-connect";
import { type BookAccess, type BookJob, handedOn, recordOfPublished } from "./book-jobs.ts";
import { CountedRows } from "./counted-rows.ts";

/**
 * The counted rows that a job's figures come from: its own and, where it carries their sums, those of the months that it
 * opened from. Undefined for a job that counted none.
 */
export async function rowsBehind(
  job: JobRecord,
  input: CountedInput,
  access: BookAccess,
): Promise<DataFrame | undefined> {
  if (!job.steps[handedOn.counted(input.name)]) return undefined;
  const reachesBack = historyKindOf(input, nodesOf(access.definition)) !== "none";
  const earlier = await Promise.all(
    (reachesBack ? job.status.manifest.earlierJobs : []).map((id) => recordOfPublished(id, access.lake)),
  );
  const jobs = [...earlier, job].map(
    ({ status, tables, steps }): BookJob => ({ period: status.period, jobId: status.id, tables, steps }),
  );
  return (
    await CountedRows.of(
      input,
      jobs.sort((a, b) => a.period.localeCompare(b.period)),
      access,
    )
  ).asShown();
}
