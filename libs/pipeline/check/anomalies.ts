// Figures that are far from the book's last periods. They only warn, so their statistics may be floats.
import type { Config } from "#config";
import { ANOMALY, counted } from "#contract";
import type { JobDefinition, Payees } from "#definition";
import type { JobRecord, Publication } from "#lake";
import {
  abs,
  type Column,
  callFunction,
  coalesce,
  col,
  concatWs,
  count,
  type DataFrame,
  greatest,
  lit,
  max,
  named,
  Window,
  when,
} from "#spark-connect";
import { rowsOfPeriod } from "../compute/input-size.ts";
import { payeeRows } from "../compute/payee-rows.ts";
import type { Workspace } from "../compute/workspace.ts";

type Sensitivity = Config["anomalies"];

const MIN_PERIODS = 3;
/** Turns a median absolute deviation into the standard deviation that normal data would have. */
const TO_DEVIATION = 1.4826;
const PAYEES_NAMED = 5;

export async function warnOfAnomalies(
  workspace: Workspace,
  { tables, steps }: Pick<JobRecord, "tables" | "steps">,
): Promise<void> {
  const { graph, history, request, lake, tracker, anomalies } = workspace;
  const { definition } = graph;
  const ownParts = definition.publishedInParts?.parts(request.params).toSorted();
  const earlier = history
    .current()
    .filter(({ jobId }) => String(history.ofJob(jobId)?.parts?.values.toSorted()) === String(ownParts))
    .sort((a, b) => (a.period < b.period ? -1 : 1))
    .slice(-anomalies.periods);
  if (earlier.length < MIN_PERIODS) return;

  const jobs = await Promise.all(earlier.map(({ jobId }) => lake.jobs.find(jobId)));
  const past = jobs.flatMap((job) => (job ? [figuresOf(job, definition)] : []));
  for (const [name, value] of figuresOf({ ...tracker.record, steps }, definition)) {
    const before = past.flatMap((figures) => figures.get(name) ?? []).sort((a, b) => Number(a) - Number(b));
    if (!isFar(value, before, anomalies)) continue;
    const usual = `The last ${before.length} periods had from ${before[0]} to ${before.at(-1)}`;
    tracker.warn({ code: ANOMALY, message: `${name}: ${value} is unusual. ${usual}.`, count: 1 });
  }
  const stored = definition.payees && tables[definition.payees.table.name];
  if (stored && !stored.encryption) await warnOfPayees(workspace, tables, earlier);
}

/** As they are written, so that the warning quotes them exactly. */
function figuresOf({ status, steps, watched = {} }: JobRecord, definition: JobDefinition): Map<string, string> {
  const rows = definition.inputs.map((input) => [
    `Rows of ${input.name}`,
    rowsOfPeriod({ status, steps }, definition, input),
  ]);
  const totals = Object.entries(watched).map(([name, value]) => [`The total ${name}`, value]);
  const figures = [...rows, ...totals].map(([name, value]): [string, string] => [String(name), String(value)]);
  return new Map(figures.filter(([, value]) => /^-?\d+(\.\d+)?$/.test(value)));
}

export function isFar(
  value: string,
  earlier: readonly string[],
  { threshold, minChangePercent }: Sensitivity,
): boolean {
  if (earlier.length < MIN_PERIODS) return false;
  const usual = median(earlier.map(Number));
  const spread = TO_DEVIATION * median(earlier.map((other) => Math.abs(Number(other) - usual)));
  // A small count varies by its square root by chance alone, even where a few periods happened to agree.
  const chance = value.includes(".") ? 0 : Math.sqrt(Math.max(Math.abs(usual), 1));
  return (
    Math.abs(Number(value) - usual) >
    Math.max(threshold * Math.max(spread, chance), (Math.abs(usual) * minChangePercent) / 100)
  );
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (Number(sorted[Math.floor(middle)]) + Number(sorted[Math.ceil(middle)])) / 2;
}

async function warnOfPayees(
  { graph, lake, spark, tracker, anomalies }: Workspace,
  tables: JobRecord["tables"],
  earlier: Publication[],
): Promise<void> {
  const payees = graph.definition.payees as Payees;
  const { table, watched = payees.amount } = payees;
  const amounts = async (jobs: Pick<Publication, "tables">[]): Promise<DataFrame> =>
    (
      await payeeRows(
        jobs.map((job) => ({ stored: job.tables[table.name] })),
        payees,
        lake.files,
        spark,
      )
    ).select(
      concatWs("/", ...table.key.map((name) => col(name).cast("string"))).alias("payee"),
      col(watched).alias("amount"),
    );
  const far = await farPayees(await amounts([{ tables }]), await amounts(earlier), earlier.length, anomalies);
  const first = await far
    .withColumn("payees", count().over(Window.partitionBy(lit(1))))
    .orderBy(col("distance").desc(), "payee")
    .limit(PAYEES_NAMED)
    .collect();
  const payeeCount = Number(first[0]?.payees ?? 0);
  if (payeeCount === 0) return;
  const examples = first.map(({ payee, amount, usual }) => `${payee} ${amount ?? "nothing"} (usually ${usual})`);
  const message = `${watched} is unusual for ${counted(payeeCount, "payee")}: ${examples.join(", ")}${payeeCount > first.length ? "…" : "."}`;
  tracker.warn({ code: ANOMALY, message, count: payeeCount });
}

/**
 * A payee's own few periods often agree by chance, and among thousands of payees many would then stand out. So it must
 * also be far by the measure of how much the book's payees vary in general, for their size.
 */
async function farPayees(
  now: DataFrame,
  before: DataFrame,
  periods: number,
  sensitivity: Sensitivity,
): Promise<DataFrame> {
  const { threshold, minChangePercent } = sensitivity;
  const percentile = (of: Column, share: number): Column => callFunction("percentile", of.cast("double"), share);
  const usual = before
    .groupBy("payee")
    .agg(...named({ median: percentile(col("amount"), 0.5), periods: count() }))
    .filter(col("periods").gte(MIN_PERIODS));
  const typical = Number((await usual.agg(percentile(abs("median"), 0.5).alias("size")).first())?.size) || 1;
  const size = greatest(abs("median"), lit(typical).cast("double"));
  const distance = abs(coalesce(col("amount").cast("double"), lit(0)).minus(col("median")));
  const distances = before.join(usual, ["payee"], "inner").withColumn("distance", distance);
  const general = Number(
    (await distances.agg(percentile(col("distance").divide(size), 0.9).alias("share")).first())?.share,
  );
  const bar = greatest(
    col("deviation").times(threshold * TO_DEVIATION),
    size.times(Math.max(minChangePercent / 100, threshold * TO_DEVIATION * general)),
  );
  return distances
    .groupBy("payee")
    .agg(...named({ median: max("median"), periods: max("periods"), deviation: percentile(col("distance"), 0.5) }))
    .join(now, ["payee"], "left")
    .withColumns({ distance, usual: col("median").cast("decimal(18,2)") })
    .filter(when(col("amount").isNull(), col("periods").eq(periods)).otherwise(true).and(col("distance").gt(bar)));
}
