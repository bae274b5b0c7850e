// What a correction adds to a job: each payee's difference from all that was approved.

import { JobFailure, LakeDamage, Refusal } from "#contract";
import { amountsOf, type Payees } from "#definition";
import { toJsonRow } from "#engine";
import { CORRECTIONS, type History, type JobRecord, requireUnchanged, withPayeesTable } from "#lake";
import { totalOf } from "#money";
import { anyOf, coalesce, col, count, lit, sum, when } from "#spark-connect";
import { payableOfApproval, payeeRows, sourcesApproved } from "../compute/payee-rows.ts";
import { storeTable } from "../compute/store.ts";
import type { Resolve, Workspace } from "../compute/workspace.ts";
import { requireApprovedUnits } from "./approved-units.ts";
import { requireCompatibleColumns } from "./columns.ts";

/** Adds the table `corrections` to those that the job wrote. `log` is whole. */
export async function addCorrections(
  workspace: Workspace,
  { tables, steps }: Pick<JobRecord, "tables" | "steps">,
  log: History,
  resolve: Resolve,
): Promise<void> {
  const { graph, request, tracker, lake, spark, signal } = workspace;
  const payees = graph.definition.payees as Payees;
  const { name, key, columns } = payees.table;
  const history = withPayeesTable(log, graph.definition);
  const amounts = amountsOf(payees.table);
  const { approvals } = history.closingOf(request.period);
  const number = history.nextCorrection(request.period);

  await tracker.step(CORRECTIONS.table, signal, async (step) => {
    if (!tables[name]) {
      throw new JobFailure(
        "no_payees",
        `This run builds no ${name}, so it would take back all that was approved. Give it every input.`,
      );
    }
    requireCompatibleColumns(graph.definition, tables, history);
    for (const one of approvals) {
      const owed = sourcesApproved(payableOfApproval(one), payees, history).map(({ stored }) => stored);
      await requireUnchanged(lake.files, one.proposal, owed).catch((error: unknown) => {
        throw error instanceof Refusal ? new LakeDamage(error.message) : error;
      });
    }
    await requireApprovedUnits(workspace, { tables, steps }, history, await resolve(graph.quarantine));
    const inParts = graph.definition.publishedInParts;
    const isOwn = inParts ? col(inParts.column).isin(inParts.parts(request.params)) : lit(true);
    const sources = approvals.flatMap((one) => sourcesApproved(payableOfApproval(one), payees, history));
    const approved = (await payeeRows(sources, payees, lake.files, spark))
      .filter(isOwn)
      .withColumns(Object.fromEntries(amounts.map((amount) => [amount, col(amount).negate()])));
    const differences = (await payeeRows([{ stored: tables[name] }], payees, lake.files, spark))
      .unionByName(approved)
      .groupBy(...key)
      .agg(
        ...amounts.map((amount) => coalesce(sum(amount), lit(0)).cast(String(columns[amount]?.sqlType)).alias(amount)),
      )
      .filter(anyOf(amounts.map((amount) => col(amount).neq(0))))
      .withColumn(CORRECTIONS.column, lit(number));
    const shape = { columns: [CORRECTIONS.column, ...key, ...amounts], orderBy: [...key], partitionBy: [] };
    const { stored, rows } = await storeTable(workspace, differences, CORRECTIONS.table, shape, step.options);
    step.countRows(stored.rows);
    tables[CORRECTIONS.table] = stored;

    const owed = col(payees.amount);
    const totals = rows.agg(
      count().alias("correctedPayees"),
      totalOf(when(owed.gt(0), owed)).alias("raisedBy"),
      totalOf(when(owed.lt(0), owed.negate())).alias("loweredBy"),
    );
    tracker.record.correction = { number, follows: Number(approvals.at(-1)?.approval.number) };
    tracker.update({ summary: { ...tracker.status.summary, ...toJsonRow((await totals.first()) ?? {}) } });
  });
}
