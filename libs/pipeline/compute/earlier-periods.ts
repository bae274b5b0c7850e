import type { ResolvedRequest } from "#contract";
import { type JobDefinition, type Published, schemaOf } from "#definition";
import type { History, LakeFiles } from "#lake";
import { type DataFrame, lit, type SparkSession, unionAll } from "#spark-connect";
import { absentColumns } from "./absent-columns.ts";
import { graphOf } from "./graph.ts";

/** The published jobs whose figures this job depends on. */
export function earlierJobs(definition: JobDefinition, request: ResolvedRequest, history: History): string[] {
  const inForce = graphOf(definition, request).readsPublished
    ? history.corrected().before(request.period).current()
    : [];
  return inForce.map(({ jobId }) => jobId);
}

/** A table's or step's current rows for every period of `history`, from the published jobs' own files. */
export async function readPublished(
  node: Published,
  definition: JobDefinition,
  history: History,
  files: LakeFiles,
  spark: SparkSession,
): Promise<DataFrame> {
  const declared = definition.tables.find(({ name }) => name === node.name)?.columns ?? {};
  const sources = history.current().flatMap(({ period, parts, tables, steps }) => {
    const stored = tables[node.name] ?? steps[node.name];
    return stored ? { period, parts, stored } : [];
  });
  const frames = sources.map(async ({ period, parts, stored }) => {
    const sealed = stored.encryption?.columns.find((column) => column in node.columns);
    if (sealed) throw new TypeError(`${node.name}.${sealed} is encrypted, so a later period cannot read it.`);
    const rows = (await files.open(spark, stored, parts)).withColumns(absentColumns(declared, stored));
    return rows.select(...Object.keys(node.columns), lit(period).alias("period"));
  });
  if (frames.length > 0) return unionAll(await Promise.all(frames));
  return spark.createDataFrame([], [...schemaOf(node.columns), { name: "period", type: "string" }]);
}
