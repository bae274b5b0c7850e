// Which periods no longer follow from those before them.
import { periodOf } from "#contract";
import type { JobDefinition } from "#definition";
import { entryOf, type History, type JobRecord, type Lake } from "#lake";
import type { SparkSession } from "#spark-connect";
import { jobsBefore, recordOfPublished } from "../compute/carry/book-jobs.ts";
import { buildOnPublished } from "../compute/earlier-periods.ts";
import { graphOf } from "../compute/graph.ts";
import type { Tracker } from "../compute/tracker.ts";
import type { Workspace } from "../compute/workspace.ts";
import { OpeningChanges } from "./opening-changes.ts";

interface Change {
  definition: JobDefinition;
  /** Of the job whose figures come into force. */
  request: { period: string; params: unknown };
  /** It already holds the change. */
  history: History;
  /** For a job type's own `stalePeriods`: whether the period itself may be stale, as it cannot when it was just checked. */
  withOwnPeriod?: boolean;
}

/** From the changed period on. That one is stale itself where it opens from one that is. */
export async function stalePeriods(change: Change, lake: Lake, spark: SparkSession): Promise<string[]> {
  const { definition, history, request } = change;
  const access = { definition, lake, spark };
  const inForce = history
    .corrected()
    .current()
    .sort((a, b) => a.period.localeCompare(b.period));
  const changes = new OpeningChanges(access);
  const stale = new Set(await declaredStale(change, lake, spark));
  for (const job of inForce.filter(({ period }) => period >= request.period || history.isStale(period))) {
    const [then, now] = [jobsBefore(history.until(job.number), job.period), jobsBefore(history, job.period)];
    const isAsItWas = String(then.map(({ jobId }) => jobId)) === String(now.map(({ jobId }) => jobId));
    if (isAsItWas && !changes.areAny) continue;
    const own = (await recordOfPublished(job.jobId, lake)).status.manifest.request;
    if (await changes.reach({ job, graph: graphOf(definition, own), params: own.params, then, now }))
      stale.add(job.period);
  }
  return [...stale].filter((period) => period >= request.period).sort();
}

async function declaredStale(
  { definition, request, history, withOwnPeriod }: Change,
  lake: Lake,
  spark: SparkSession,
): Promise<string[]> {
  const { period, params } = request;
  const corrected = history.corrected();
  const later = corrected.periods.filter((other) => other > period || (withOwnPeriod && other === period));
  if (!definition.stalePeriods || later.length === 0) return [];
  const context = { period: periodOf(period), params, publishedPeriods: corrected.periods };
  const found = await buildOnPublished(definition.stalePeriods, context, corrected.current(), {
    definition,
    lake,
    spark,
  });
  const rows = await found.select("period").distinct().collect();
  return later.filter((other) => rows.some((row) => row.period === other));
}

export function warnOfStale(tracker: Tracker, stale: readonly string[], what: string): void {
  const later = stale.filter((period) => period > tracker.status.period);
  const message = `${what}: ${later.join(", ")}. Run them again, or correct those that are closed, in order.`;
  if (later.length > 0) tracker.warn({ code: "stale_periods", message, count: later.length });
}

/** A correction may pay a row that a later month has paid as late, so its approver is told beforehand. */
export async function warnOfLaterPeriods(
  { graph, request, log, tracker, lake, spark }: Workspace,
  { tables, steps }: Pick<JobRecord, "tables" | "steps">,
): Promise<void> {
  if (!graph.carries) return;
  const { period } = request;
  const own = { number: log.nextNumber, jobId: tracker.status.id, period, publishedAt: "", tables, steps, stale: [] };
  const stale = await stalePeriods(
    { definition: graph.definition, request, history: log.with(entryOf(own)) },
    lake,
    spark,
  );
  warnOfStale(tracker, stale, "Once this is approved, these later periods no longer follow from it");
}
