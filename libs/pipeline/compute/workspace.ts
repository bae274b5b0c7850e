import type { Config } from "#config";
import type { ResolvedRequest } from "#contract";
import type { Context, JobDefinition, Models, Node, Query } from "#definition";
import type { InputRoots } from "#inputs";
import type { History, Lake } from "#lake";
import { DataFrame, type SparkSession } from "#spark-connect";
import type { BookAccess } from "./carry/book-jobs.ts";
import type { Graph } from "./graph.ts";
import type { Tracker } from "./tracker.ts";

/** What the steps of one attempt at a job work with. */
export interface Workspace {
  request: ResolvedRequest;
  graph: Graph;
  context: Context;
  /** The publications that `published` nodes read. */
  history: History;
  /** The book's whole log for the job type. */
  log: History;
  definitions: readonly JobDefinition[];
  spark: SparkSession;
  lake: Lake;
  /** The attempt's own folder in the lake. */
  folder: string;
  /** The columns that are encrypted wherever they are stored, and masked in errors. */
  encrypted: readonly string[];
  roots: InputRoots;
  connections: Config["connections"];
  limits: Config["limits"];
  anomalies: Config["anomalies"];
  tracker: Tracker;
  signal: AbortSignal;
}

export function accessOf({ graph, lake, spark }: Workspace): BookAccess {
  return { definition: graph.definition, lake, spark };
}

export type Resolve = (node: Node) => Promise<DataFrame>;

export async function resolveAll(needs: Query["needs"], resolve: Resolve): Promise<Record<string, DataFrame>> {
  const frames = Object.entries(needs).map(async ([name, node]) => [name, await resolve(node)]);
  return Object.fromEntries(await Promise.all(frames));
}

const NO_MODELS = new Proxy({} as Models, {
  get() {
    throw new TypeError("Only the steps and tables of a job type that has `needsMllib: true` can use models.");
  },
});

export async function buildQuery(
  query: Query,
  resolve: Resolve,
  context: Context,
  models = NO_MODELS,
  more: Record<string, DataFrame> = {},
): Promise<DataFrame> {
  const built = await query.build({ ...(await resolveAll(query.needs, resolve)), ...more }, context, models);
  if (built instanceof DataFrame) return built;
  throw new TypeError(`A build that needs ${Object.keys(query.needs).join(", ")} must return a DataFrame.`);
}
