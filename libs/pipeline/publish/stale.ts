import { periodOf } from "#contract";
import type { JobDefinition, Node } from "#definition";
import type { History, LakeFiles } from "#lake";
import type { DataFrame, SparkSession } from "#spark-connect";
import { readPublished } from "../compute/earlier-periods.ts";
import { buildQuery } from "../compute/workspace.ts";

interface Change {
  definition: JobDefinition;
  /** Of the job whose figures come into force. */
  request: { period: string; params: unknown };
  /** It already holds the change. */
  history: History;
  /** Whether the period itself may be stale, which it cannot be when its job was just checked. */
  withOwnPeriod?: boolean;
}

/** The periods after the changed one that no longer follow from those before them. */
export async function stalePeriods(change: Change, files: LakeFiles, spark: SparkSession): Promise<string[]> {
  const { period, params } = change.request;
  const query = change.definition.stalePeriods;
  const history = change.history.corrected();
  const later = history.periods.filter((other) => other > period || (change.withOwnPeriod && other === period));
  if (!query || later.length === 0) return [];

  const context = { period: periodOf(period), params, publishedPeriods: history.periods };
  const resolve = async (node: Node): Promise<DataFrame> => {
    if (node.kind === "published") return readPublished(node, change.definition, history, files, spark);
    if (node.kind === "view") return buildQuery(node, resolve, context);
    throw new TypeError("stalePeriods can only need published tables, and views of them.");
  };
  const rows = await (await resolve(query)).select("period").distinct().collect();
  return later.filter((other) => rows.some((row) => row.period === other));
}
