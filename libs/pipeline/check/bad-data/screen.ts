import { join } from "node:path";
import { SCRATCH } from "#lake";
import { col, type DataFrame, unionAll } from "#spark-connect";
import type { Screening } from "../../compute/computation.ts";
import { SCREENING } from "../../compute/graph.ts";
import type { ReadInput } from "../../compute/read.ts";
import { buildQuery, type Resolve, resolveAll, type Workspace } from "../../compute/workspace.ts";
import { badDataFailure } from "./failure.ts";
import { Findings } from "./findings.ts";
import { quarantineNothing, quarantineUnits } from "./quarantine.ts";
import { withRepeatsAsBad } from "./repeated-keys.ts";

/** Looks for bad data. It fails the job, or says which units to go on without. */
export async function screen(asRead: ReadInput[], workspace: Workspace, resolve: Resolve): Promise<Screening> {
  const { graph, spark, lake, folder, tracker, signal } = workspace;
  const reads = await Promise.all(asRead.map(withRepeatsAsBad));
  const findings = new Findings(graph.quarantine.unit);
  const sought = await seek(findings, reads, workspace, resolve);

  return tracker.step(SCREENING, signal, async (step) => {
    const stored = sought && (await lake.files.write(sought, join(folder, SCRATCH, SCREENING), step.options));
    step.countRows(stored?.rows ?? 0);
    if (!stored?.rows) return quarantineNothing(workspace);

    const found = lake.files.read(spark, stored);
    await failUnlessAllowed(found, findings, reads, workspace);
    return quarantineUnits(found, findings, reads, workspace);
  });
}

async function seek(
  findings: Findings,
  reads: ReadInput[],
  workspace: Workspace,
  resolve: Resolve,
): Promise<DataFrame | undefined> {
  const { graph, context } = workspace;
  const { unit, faults, links } = graph.quarantine;
  const badRows: DataFrame[] = [];
  for (const read of reads.filter(({ badRowCount }) => badRowCount > 0)) {
    const link = links?.[read.input.name];
    const frames = link && graph.runs(link) ? await resolveAll(link.needs, resolve) : undefined;
    badRows.push(findings.ofBadRows(read, link && frames && ((rows) => link.trace(rows, frames, context))));
  }
  const spanning: DataFrame[] = [];
  for (const fault of faults.filter((query) => graph.runs(query))) {
    spanning.push(findings.ofFault(fault, await buildQuery(fault, resolve, context)));
  }
  if (badRows.length === 0 || spanning.length === 0) {
    return badRows.length + spanning.length === 0 ? undefined : unionAll([...badRows, ...spanning]);
  }
  // A unit that lost a bad row would show faults that are only the echo of that loss.
  return unionAll([...badRows, unionAll(spanning).join(unionAll(badRows).select(...unit.key), unit.key, "anti")]);
}

async function failUnlessAllowed(
  found: DataFrame,
  { causes }: Findings,
  reads: ReadInput[],
  { request, graph, encrypted }: Workspace,
): Promise<void> {
  const { unit, dormantWithout } = graph.quarantine;
  const untraced = found.filter(col("is_traced").not());
  // Bad rows count as activity too: a unit is not dormant because its only amount did not read.
  const activity = reads.find(({ input }) => input === dormantWithout)?.allRows;
  const harmful = activity ? found.join(activity, unit.key, "semi").unionByName(untraced) : found;
  const blocking = request.onBadRows === "quarantine" ? untraced : harmful;
  if ((await blocking.count()) === 0) return;

  let advice = `Mend it, or set onBadRows to quarantine to go on without those ${unit.plural}.`;
  if (request.onBadRows === "quarantine")
    advice = `These rows cannot be quarantined: their ${unit.name} cannot be told.`;
  if (unit.key.length === 0) advice = "Mend it, and run the job again.";
  throw await badDataFailure(blocking, causes, advice, encrypted);
}
