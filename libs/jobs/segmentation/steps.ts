import { counted, field, JobFailure, step, table } from "#definition";
import {
  array,
  arrayToVector,
  type Column,
  col,
  type DataFrame,
  elementAt,
  lit,
  type Model,
  size,
  vectorToArray,
} from "#spark-connect";
import { AMOUNTS, invoicesOf } from "../reconciliation/rules/invoices.ts";
import { AS_FIGURE, FIGURE, inFixedOrder, SEED } from "../repeatable.ts";
import { subtotals, uneven } from "./invoices.ts";
import type { Run } from "./params.ts";
import { CATEGORIES, commonValuesOf, spreadOf, standardised } from "./rules/scaling.ts";

export const KEY = ["invoice", "customer", "invoice_month"];
const CANDIDATES = [2, 3, 4, 5, 6, 7];
const MIN_INVOICES = 10;
const ROWS_PER_PARTITION = 250_000;

export const regular = step({
  name: "regular_invoices",
  description: "The paid and open invoices, as `reconciliation` has them",
  needs: { subtotals, uneven },
  build: ({ subtotals, uneven }) =>
    invoicesOf(subtotals, uneven)
      .filter(col("status").isin(["paid", "open"]))
      .select(...KEY, ...CATEGORIES, ...AMOUNTS, "status"),
});

const points = step({
  name: "points",
  description: "Their standardised features and first two principal components, which every k uses",
  needs: { regular },
  async build({ regular }, { params }: Run, models) {
    const [spread = {}, ...common] = await Promise.all([
      spreadOf(regular).first(),
      ...CATEGORIES.map((name) => commonValuesOf(regular, name).collect()),
    ]);
    if (Number(spread.invoices) < MIN_INVOICES) {
      const found = `Grouping needs ${MIN_INVOICES} paid or open invoices, and found ${spread.invoices}.`;
      throw new JobFailure("too_few_rows", `${found} Check the period, \`from\` and the files.`);
    }
    const scaled = regular.withColumn("scaled", standardised(spread, common));
    await kindsAmong(scaled.select("scaled"), params.k);
    const rows = scaled.withColumn("vector", arrayToVector("scaled"));
    const pca = await models.fit("feature.PCA", { k: 2, inputCol: "vector", outputCol: "components" }, rows);
    const signs = await signsOf(pca, rows);
    const component = (number: number): Column =>
      elementAt(col("components"), number)
        .times(signs[number - 1] ?? 1)
        .cast(AS_FIGURE);
    return pca
      .transform(rows)
      .withColumn("components", vectorToArray("components"))
      .withColumns({ pc1: component(1), pc2: component(2) })
      .withColumn(
        "point",
        params.space === "features" ? col("scaled") : array(col("pc1").cast("double"), col("pc2").cast("double")),
      )
      .select(...KEY, "billed", "balance", "tariff", "status", "pc1", "pc2", "point");
  },
});

/** A component may come out pointing either way. Each is turned so that one fixed point lies on its positive side. */
async function signsOf(pca: Model, rows: DataFrame): Promise<number[]> {
  const dimensions = Number((await rows.select(size("scaled").alias("dimensions")).first())?.dimensions);
  const fixed = array(...Array.from({ length: dimensions }, (_, at) => lit(1 / Math.sqrt(at + 2))));
  const placed = await pca
    .transform(rows.limit(1).select(arrayToVector(fixed).alias("vector")))
    .select(vectorToArray("components").alias("at"))
    .first();
  return ((placed?.at ?? []) as number[]).map((coordinate) => (coordinate < 0 ? -1 : 1));
}

/** How many different points there are, as far as it matters. There cannot be more groups than that. */
async function kindsAmong(positions: DataFrame, k: number | undefined): Promise<number> {
  const enough = k ?? Math.max(...CANDIDATES);
  // Among a great many invoices the first few settle it, which spares a shuffle of them all.
  const kindsIn = (rows: DataFrame): Promise<number> => rows.distinct().limit(enough).count();
  const first = await kindsIn(positions.limit(1_000));
  const kinds = first === enough ? first : await kindsIn(positions);
  if (kinds >= (k ?? Math.min(...CANDIDATES))) return kinds;
  const remedy = kinds === 1 ? "There is nothing to tell apart." : `Give a k of at most ${kinds}.`;
  throw new JobFailure("too_few_rows", `The invoices are of only ${counted(kinds, "kind")}. ${remedy}`);
}

export const silhouettes = table({
  name: "silhouettes",
  description:
    "How well each number of groups separates the invoices, from -1 to 1. The best wins, and of equals the fewest",
  key: ["k"],
  columns: { k: field.integer(), silhouette: field.decimal(FIGURE) },
  needs: { points },
  async build({ points }, { params }: Run, models) {
    const kinds = await kindsAmong(points.select("point"), params.k);
    const vectors = points.withColumn("features", arrayToVector("point"));
    const ordered = inFixedOrder(vectors, "invoice", (await points.count()) / ROWS_PER_PARTITION).select("features");
    const tried: { k: number; silhouette: string; model: Model }[] = [];
    // In turn, since each fit keeps its own copy of the points in the engine's memory.
    for (const k of params.k ? [params.k] : CANDIDATES.filter((candidate) => candidate <= kinds)) {
      const model = await models.fit("clustering.KMeans", { k, seed: SEED }, ordered);
      const silhouette = await models.evaluate("evaluation.ClusteringEvaluator", {}, model.transform(vectors));
      tried.push({ k, silhouette: silhouette.toFixed(FIGURE.scale), model });
    }
    const best = tried.reduce((winner, other) =>
      Number(other.silhouette) > Number(winner.silhouette) ? other : winner,
    );
    await models.keep("groups", "clustering.KMeansModel", best.model);
    return models.asFrame(
      tried.map(({ k, silhouette }) => ({ k, silhouette })),
      [
        { name: "k", type: "int" },
        { name: "silhouette", type: AS_FIGURE },
      ],
    );
  },
});

export const clustered = step({
  name: "clustered",
  description: "Each invoice's group under the winner",
  needs: { points, silhouettes },
  build: ({ points }, _, models) =>
    models
      .kept("groups")
      .model.transform(points.withColumn("features", arrayToVector("point")))
      .withColumn("cluster", col("prediction"))
      .drop("point", "features", "prediction"),
});
