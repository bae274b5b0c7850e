// What a correction adds to a job: each payee's difference from all that was approved.

import { counted, JobFailure } from "#contract";
import { amountsOf, type Payees } from "#definition";
import { toJsonRow } from "#engine";
import { CORRECTIONS, type History, type JobRecord } from "#lake";
import { totalOf } from "#money";
import { anyOf, coalesce, col, count, type DataFrame, lit, sum, unionAll, when } from "#spark-connect";
import { masked } from "../compute/confidential.ts";
import { payableOfApproval, payeeRows, sourcesApproved } from "../compute/payee-rows.ts";
import { storeTable } from "../compute/store.ts";
import type { Resolve, Workspace } from "../compute/workspace.ts";
import { requireCompatibleColumns } from "./columns.ts";

const EXAMPLES = 5;

/** Adds the table `corrections` to those that the job wrote. `history` is the whole log. */
export async function addCorrections(
  workspace: Workspace,
  tables: JobRecord["tables"],
  history: History,
  resolve: Resolve,
): Promise<void> {
  const { graph, request, tracker, lake, spark, signal } = workspace;
  const payees = graph.definition.payees as Payees;
  const { name, key, columns } = payees.table;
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
    await requireApprovedUnits(workspace, history, await resolve(graph.quarantine));
    requireCompatibleColumns(graph.definition, tables, history);
    const inParts = graph.definition.publishedInParts;
    const isOwn = inParts ? col(inParts.column).isin(inParts.parts(request.params)) : lit(true);
    const sources = approvals.flatMap((one) => sourcesApproved(payableOfApproval(one), payees, history));
    const approved = payeeRows(sources, payees, lake.files, spark)
      .filter(isOwn)
      .withColumns(Object.fromEntries(amounts.map((amount) => [amount, col(amount).negate()])));
    const differences = payeeRows([{ stored: tables[name] }], payees, lake.files, spark)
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

/** Leaving out a unit that was paid for would take its money back, only because its data is now bad. */
async function requireApprovedUnits(
  { graph, request, lake, spark, encrypted }: Workspace,
  history: History,
  quarantined: DataFrame,
): Promise<void> {
  const { unit } = graph.quarantine;
  if (unit.key.length === 0 || (await quarantined.count()) === 0) return;
  const paying = graph.definition.tables.filter(
    (table) => amountsOf(table).length > 0 && unit.key.every((name) => name in table.columns),
  );
  const keyAsText = unit.key.map((name) => col(name).cast("string").alias(name));
  const approved = history
    .corrected()
    .inForce(request.period)
    .flatMap(({ tables, parts }) =>
      paying.flatMap(({ name }) =>
        tables[name] ? lake.files.readParts(spark, tables[name], parts).select(...keyAsText) : [],
      ),
    );
  // Where no table tells which units were approved, any of them may have been.
  const isKnown = paying.length > 0 && !unit.key.some((name) => encrypted.includes(name));
  if (isKnown && approved.length === 0) return;
  const lost = isKnown ? quarantined.join(unionAll(approved), unit.key, "semi") : quarantined;
  const units = await lost.count();
  if (units === 0) return;
  const examples = await lost
    .orderBy(...unit.key)
    .limit(EXAMPLES)
    .collect();
  const problem = `This correction would quarantine ${counted(units, unit.name, unit.plural)} whose money was already approved.`;
  throw new JobFailure(
    "approved_quarantined",
    `${problem} Mend their data: a dry run without \`correction\` shows the faults.`,
    {
      examples: examples.map((row) => masked({ reason: "approved, and now bad", key: toJsonRow(row) }, encrypted)),
    },
  );
}
