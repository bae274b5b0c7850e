// A correction takes back the money of every approved unit that it leaves out, so it may not do that by mistake.
import { counted, type Example, JobFailure } from "#contract";
import { amountsOf, type Payees, type Quarantine, type Table } from "#definition";
import { toJsonRow } from "#engine";
import type { History, JobRecord, Publication } from "#lake";
import { allOf, col, type DataFrame, unionAll } from "#spark-connect";
import { masked } from "../compute/confidential.ts";
import { rowsOfPeriod } from "../compute/input-size.ts";
import type { Workspace } from "../compute/workspace.ts";

type Unit = Quarantine["unit"];
type Figures = Pick<Publication, "tables" | "parts">;

const EXAMPLES = 5;
const NEEDS_ALL = "A correction needs all of the period's data, not only what came late";

/** `tables` are the correction's own, and `history` is the whole log. */
export async function requireApprovedUnits(
  workspace: Workspace,
  { tables, steps }: Pick<JobRecord, "tables" | "steps">,
  history: History,
  quarantined: DataFrame,
): Promise<void> {
  const { graph, request, encrypted } = workspace;
  const { unit } = graph.quarantine;
  const inForce = history.corrected().inForce(request.period);
  const paying = graph.definition.tables.filter(
    (table) => amountsOf(table).length > 0 && unit.key.every((name) => name in table.columns),
  );
  const tellsUnits = unit.key.length > 0 && paying.length > 0 && !unit.key.some((name) => encrypted.includes(name));

  // Where no table tells which units were approved, any that is quarantined may have been.
  if (unit.key.length > 0 && (await quarantined.count()) > 0) {
    const lost = tellsUnits
      ? quarantined.join(await keysIn(workspace, inForce, paying, unit), unit.key, "semi")
      : quarantined;
    await refuseQuarantined(lost, unit, encrypted);
  }
  const { table } = graph.definition.payees as Payees;
  const [holders, counting] = tellsUnits
    ? [paying, unit]
    : [[table], { name: "payee", plural: "payees", key: table.key }];
  const approved = await keysIn(workspace, withinOwnParts(inForce, workspace), holders, counting);
  const present = await keysIn(workspace, [{ tables }], holders, counting);
  if (!(await weighRemoved(workspace, approved, present, counting))) await warnOfShortInputs(workspace, steps, inForce);
}

/** A correction of some parts says nothing of the others. */
function withinOwnParts(inForce: Publication[], { graph, request }: Workspace): Figures[] {
  const inParts = graph.definition.publishedInParts;
  if (!inParts) return inForce;
  const own = inParts.parts(request.params);
  return inForce.flatMap(({ tables, parts }) => {
    const values = own.filter((value) => parts?.values.includes(value) ?? true);
    return values.length > 0 ? { tables, parts: { column: inParts.column, values } } : [];
  });
}

/** Each key once, as text. */
async function keysIn(
  { lake, spark }: Workspace,
  figures: Figures[],
  holders: readonly Table[],
  { key }: Unit,
): Promise<DataFrame> {
  const frames = figures.flatMap(({ tables, parts }) =>
    holders.flatMap(({ name }) => {
      const stored = tables[name];
      return stored && key.every((column) => stored.columns.includes(column))
        ? lake.files.open(spark, stored, parts)
        : [];
    }),
  );
  const none = spark.createDataFrame(
    [],
    key.map((name) => ({ name, type: "string" })),
  );
  const asText = key.map((name) => col(name).cast("string").alias(name));
  return unionAll([none, ...(await Promise.all(frames)).map((rows) => rows.select(...asText))]).distinct();
}

async function refuseQuarantined(lost: DataFrame, unit: Unit, encrypted: readonly string[]): Promise<void> {
  const units = await lost.count();
  if (units === 0) return;
  const problem = `This correction would quarantine ${counted(units, unit.name, unit.plural)} whose money was already approved.`;
  const remedy = "Mend their data: a dry run without `correction` shows the faults.";
  const examples = await examplesOf(lost, unit, "approved, and now bad", encrypted);
  throw new JobFailure("approved_quarantined", `${problem} ${remedy}`, { examples });
}

/** Warns of the approved units that are gone, and fails where most are. Says whether any is. */
async function weighRemoved(
  { request, tracker, encrypted }: Workspace,
  approved: DataFrame,
  present: DataFrame,
  unit: Unit,
): Promise<boolean> {
  const renamed = present.select(...unit.key.map((name) => col(name).alias(`_${name}`)));
  const removed = approved.join(renamed, allOf(unit.key.map((name) => col(name).eqNullSafe(col(`_${name}`)))), "anti");
  const [count, all] = await Promise.all([removed.count(), approved.count()]);
  if (count === 0) return false;
  const examples = await examplesOf(removed, unit, "approved, and no longer there", encrypted);
  const problem = `This correction takes back the money of ${count.toLocaleString("en")} of the ${counted(all, `approved ${unit.name}`, `approved ${unit.plural}`)}, which it no longer counts`;
  if (2 * count > all && !request.allowRemoved)
    throw new JobFailure("approved_removed", `${problem}. ${NEEDS_ALL}. If they are meant to go, set allowRemoved.`, {
      examples,
    });
  const named = examples.map(({ key = {} }) => Object.values(key).join("/")).join(", ");
  tracker.warn({ code: "approved_removed", message: `${problem}: ${named}${count > EXAMPLES ? "…" : "."}`, count });
  return true;
}

/** Late rows alone may touch every approved unit, and then only their number gives them away. */
async function warnOfShortInputs(
  { graph, lake, tracker, request }: Workspace,
  steps: JobRecord["steps"],
  inForce: Publication[],
): Promise<void> {
  const [only, another] = inForce;
  const approved = only && !another && !request.allowRemoved ? await lake.jobs.find(only.jobId) : undefined;
  for (const input of approved ? graph.inputs : []) {
    const [before = 0, now = 0] = [approved as JobRecord, { status: tracker.status, steps }].map((job) =>
      rowsOfPeriod(job, graph.definition, input),
    );
    if (2 * now >= before) continue;
    const message = `${input.name} has ${counted(now, "row")}, where the approved job had ${before.toLocaleString("en")}. ${NEEDS_ALL}.`;
    tracker.warn({ code: "approved_removed", message, count: before - now });
  }
}

async function examplesOf(
  units: DataFrame,
  { key }: Unit,
  reason: string,
  encrypted: readonly string[],
): Promise<Example[]> {
  const first = await units
    .orderBy(...key)
    .limit(EXAMPLES)
    .collect();
  return first.map((row) => masked({ reason, key: toJsonRow(row) }, encrypted));
}
