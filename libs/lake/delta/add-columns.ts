import type { Field } from "#spark-connect";
import type { Place } from "#storage";
import { commitActions, type DeltaColumn, deltaColumnsOf, hasTimes, isPlain, withTimes } from "./actions.ts";
import { readSnapshot } from "./snapshot.ts";

/**
 * Gives a Delta table those of these columns that it lacks, in a commit that touches no row. An engine's `mergeSchema`
 * would rule out linked files, and Spark's refuses a table's first local time. So it is left only the tables that are
 * not plain, or whose log cannot be replayed here.
 */
export async function addDeltaColumns(table: Place, fields: readonly Field[]): Promise<void> {
  const snapshot = await readSnapshot(table);
  if (!snapshot || !isPlain(snapshot.protocol, snapshot.metaData)) return;
  const { version, protocol, metaData } = snapshot;
  const existing: DeltaColumn[] = JSON.parse(metaData.schemaString).fields;
  const added = deltaColumnsOf(fields).filter(({ name }) => existing.every((column) => column.name !== name));
  if (added.length === 0) return;

  const operationParameters = { columns: JSON.stringify(added.map((column) => ({ column }))) };
  const actions = [
    ...(hasTimes(added) && !hasTimes(existing) ? [{ protocol: withTimes(protocol) }] : []),
    { metaData: { ...metaData, schemaString: JSON.stringify({ type: "struct", fields: [...existing, ...added] }) } },
  ];
  if (!(await commitActions(table, version + 1, { operation: "ADD COLUMNS", operationParameters }, actions)))
    await addDeltaColumns(table, fields);
}
