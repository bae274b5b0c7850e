import type { Field } from "#spark-connect";
import type { Place } from "#storage";
import {
  type Action,
  commitActions,
  type DeltaColumn,
  deltaColumnsOf,
  hasTimes,
  isPlainProtocol,
  protocolFor,
  readActions,
} from "./actions.ts";
import { deltaVersions } from "./tables.ts";

/**
 * Gives a Delta table those of these columns that it lacks, in a commit that touches no row. An engine's `mergeSchema`
 * would rule out linked files, and Spark's refuses a table's first local time. So it is left only the tables that are
 * not plain, or whose log is no longer whole.
 */
export async function addDeltaColumns(table: Place, fields: readonly Field[]): Promise<void> {
  const versions = await deltaVersions(table);
  const { protocol, metaData } = await definitionOf(table, versions);
  if (!protocol || !metaData || !isPlainProtocol(protocol)) return;
  const existing: DeltaColumn[] = JSON.parse(metaData.schemaString).fields;
  const added = deltaColumnsOf(fields).filter(({ name }) => existing.every((column) => column.name !== name));
  if (added.length === 0) return;

  const operationParameters = { columns: JSON.stringify(added.map((column) => ({ column }))) };
  const actions = [
    { commitInfo: { timestamp: Date.now(), operation: "ADD COLUMNS", operationParameters, engineInfo: "Cuadre" } },
    ...(hasTimes(added) && !hasTimes(existing) ? [{ protocol: protocolFor(added) }] : []),
    { metaData: { ...metaData, schemaString: JSON.stringify({ type: "struct", fields: [...existing, ...added] }) } },
  ];
  if (!(await commitActions(table, Number(versions.at(-1)) + 1, actions))) await addDeltaColumns(table, fields);
}

async function definitionOf(table: Place, versions: number[]): Promise<Pick<Action, "protocol" | "metaData">> {
  const latest: Action = {};
  for (const version of versions.toReversed()) {
    for (const { protocol, metaData } of await readActions(table, version)) {
      latest.protocol ??= protocol;
      latest.metaData ??= metaData;
    }
    if (latest.protocol && latest.metaData) break;
  }
  return latest;
}
