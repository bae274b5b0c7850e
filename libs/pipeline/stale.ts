import { periodOf } from "#contract";
import type { Node } from "#definition";
import type { History } from "#lake";
import type { DataFrame, SparkSession } from "#spark-connect";
import type { RunningJob } from "./attempt.ts";
import { readPublished } from "./published.ts";
import { buildQuery } from "./workspace.ts";

/** The periods after the job's that `history`, which already holds the job, leaves stale. */
export async function stalePeriods(job: RunningJob, history: History, spark: SparkSession): Promise<string[]> {
  const { period, manifest } = job.tracker.status;
  const query = job.definition.stalePeriods;
  const later = history.periods.filter((other) => other > period);
  if (!query || later.length === 0) return [];

  const context = { period: periodOf(period), params: manifest.request.params, publishedPeriods: history.periods };
  const resolve = async (node: Node): Promise<DataFrame> => {
    if (node.kind === "published") return readPublished(node, history, job.lake.files, spark);
    if (node.kind === "view") return buildQuery(node, resolve, context);
    throw new TypeError("stalePeriods can only need published tables, and views of them.");
  };
  const rows = await (await resolve(query)).select("period").distinct().collect();
  return later.filter((other) => rows.some((row) => row.period === other));
}
