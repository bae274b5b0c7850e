import type { ResolvedRequest } from "#contract";
import { type Context, type JobDefinition, type Node, type Published, schemaOf, type View } from "#definition";
import type { History, JobRecord } from "#lake";
import { type DataFrame, lit, unionAll } from "#spark-connect";
import { absentColumns } from "./absent-columns.ts";
import type { BookAccess, BookJob } from "./carry/book-jobs.ts";
import { graphOf } from "./graph.ts";
import { buildQuery } from "./workspace.ts";

/** The published jobs whose figures this job depends on. */
export function earlierJobs(definition: JobDefinition, request: ResolvedRequest, history: History): string[] {
  const graph = graphOf(definition, request);
  const inForce = graph.readsPublished || graph.carries ? history.corrected().before(request.period).current() : [];
  return inForce.map(({ jobId }) => jobId);
}

/** Whether the jobs that this one read are no longer those in force. One from before its type carried read none. */
export function hasEarlierChanged(
  definition: JobDefinition,
  manifest: JobRecord["status"]["manifest"],
  history: History,
): boolean {
  if (manifest.earlierJobs.length === 0 && !manifest.opening && graphOf(definition, manifest.request).carries)
    return false;
  return String(earlierJobs(definition, manifest.request, history)) !== String(manifest.earlierJobs);
}

/** A table's or step's rows from the own files of these jobs. */
export async function readPublished(
  node: Published,
  jobs: readonly BookJob[],
  { definition, lake, spark }: BookAccess,
): Promise<DataFrame> {
  const declared = definition.tables.find(({ name }) => name === node.name)?.columns ?? {};
  const sources = jobs.flatMap(({ period, parts, tables, steps }) => {
    const stored = tables[node.name] ?? steps[node.name];
    return stored ? { period, parts, stored } : [];
  });
  const frames = sources.map(async ({ period, parts, stored }) => {
    const sealed = stored.encryption?.columns.find((column) => column in node.columns);
    if (sealed) throw new TypeError(`${node.name}.${sealed} is encrypted, so a later period cannot read it.`);
    const rows = (await lake.files.open(spark, stored, parts)).withColumns(absentColumns(declared, stored));
    return rows.select(...Object.keys(node.columns), lit(period).alias("period"));
  });
  if (frames.length > 0) return unionAll(await Promise.all(frames));
  return spark.createDataFrame([], [...schemaOf(node.columns), { name: "period", type: "string" }]);
}

/** A view that is worked out from these jobs alone, outside any job's graph. */
export function buildOnPublished(
  view: View,
  context: Context,
  jobs: readonly BookJob[],
  access: BookAccess,
): Promise<DataFrame> {
  const resolve = async (node: Node): Promise<DataFrame> => {
    if (node.kind === "published") return readPublished(node, jobs, access);
    if (node.kind === "view") return buildQuery(node, resolve, context);
    throw new TypeError("stalePeriods and formerly can only need published tables, and views of them.");
  };
  return resolve(view);
}
