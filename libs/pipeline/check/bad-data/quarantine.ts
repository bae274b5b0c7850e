import { counted } from "#contract";
import { QUARANTINE_TABLE } from "#definition";
import { META } from "#inputs";
import type { StoredTable } from "#lake";
import { allOf, coalesce, col, concat, type DataFrame, lit, min, named, sum, unionAll } from "#spark-connect";
import type { Screening } from "../../compute/computation.ts";
import { keyAsJson } from "../../compute/key-as-json.ts";
import type { ReadInput } from "../../compute/read.ts";
import { storeTable } from "../../compute/store.ts";
import type { Workspace } from "../../compute/workspace.ts";
import type { Findings } from "./findings.ts";

const COLUMNS = ["input", "reason", "key", "row"];

export async function quarantineNothing(workspace: Workspace): Promise<Screening> {
  const { request, graph, spark } = workspace;
  const noRows = (names: readonly string[]): DataFrame =>
    spark.createDataFrame(
      [],
      names.map((name) => ({ name, type: "string" })),
    );
  const table = request.onBadRows === "quarantine" ? await writeTable(noRows(COLUMNS), workspace) : undefined;
  return { units: noRows(graph.quarantine.unit.key), table };
}

/** Writes the bad rows and every good row that is left out with its unit, so that nothing is lost. */
export async function quarantineUnits(
  found: DataFrame,
  findings: Findings,
  reads: ReadInput[],
  workspace: Workspace,
): Promise<Screening> {
  const { unit } = workspace.graph.quarantine;
  const units = found
    .filter(allOf(unit.key.map((name) => col(name).isNotNull())))
    .groupBy(...unit.key)
    .agg(min(findings.describe("reason")).alias("_reason"));

  // A bad row that touches several units is one finding for each.
  const badRows = found
    .filter(col("row").isNotNull())
    .select("cause", "file", "line", "key", "row")
    .distinct()
    .select(...named({ input: findings.describe("input"), reason: findings.describe("reason") }), "key", "row");
  const companions = reads
    .filter((read) => findings.hasUnitKey(read))
    .map(({ input, allRows }) =>
      allRows
        .filter(col(META.cause).isNull())
        .join(units, unit.key, "inner")
        .select(
          lit(input.name).alias("input"),
          concat(lit(`left out with its ${unit.name}: `), "_reason").alias("reason"),
          keyAsJson(input.key).alias("key"),
          col(META.asRead).alias("row"),
        ),
    );
  const [table] = await Promise.all([
    writeTable(unionAll([badRows, ...companions]), workspace),
    warnOfQuarantine(units, reads, workspace),
  ]);
  return { units: units.select(...unit.key), table };
}

async function writeTable(rows: DataFrame, workspace: Workspace): Promise<StoredTable> {
  const encrypted = workspace.encrypted.length > 0 ? ["key", "row"] : [];
  const shape = { columns: COLUMNS, orderBy: ["input", "key", "reason", "row"], partitionBy: [] };
  return (await storeTable({ ...workspace, encrypted }, rows.select(...COLUMNS), QUARANTINE_TABLE, shape)).stored;
}

async function warnOfQuarantine(
  units: DataFrame,
  reads: ReadInput[],
  { graph, context, tracker }: Workspace,
): Promise<void> {
  const { unit, heldBack } = graph.quarantine;
  // A ragged row's amount may be half of a number, or another cell.
  const whole = reads.find(({ input }) => input === heldBack?.input)?.allRows.filter(col(META.isRagged).not());
  const rows = whole?.join(units, unit.key, "semi");
  const total = coalesce(sum("amount"), lit(0)).cast("decimal(28,2)").alias("total");
  const [count, money] = await Promise.all([
    units.count(),
    rows && heldBack?.amounts(rows, context).agg(total).first(),
  ]);

  const leftOut =
    count === 0
      ? `Left out bad rows that no ${unit.name} depends on`
      : `Left out ${counted(count, unit.name, unit.plural)} with bad data`;
  const message = `${leftOut}${money ? `, holding back ${money.total}` : ""}. See the table ${QUARANTINE_TABLE}.`;
  tracker.warn({ code: "quarantined", message, count });
  if (money) tracker.update({ summary: { ...tracker.status.summary, heldBack: String(money.total) } });
}
