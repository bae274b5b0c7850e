import { JobFailure } from "#contract";
import { type JobDefinition, QUARANTINE_TABLE } from "#definition";
import { type History, type JobRecord, publishedFields, type StoredTable } from "#lake";

/**
 * A published table may gain columns, which are empty in older periods. Delta would refuse any other change only once
 * the figures were current, or worse, round or drop them unasked.
 */
export function requireCompatibleColumns(
  definition: JobDefinition,
  tables: JobRecord["tables"],
  history: History,
): void {
  const withCorrections = history.corrected();
  for (const [name, table] of Object.entries(tables)) {
    const earlier = withCorrections.versionsOf(name);
    if (earlier.length === 0 || name === QUARANTINE_TABLE) continue;
    const [now, before] = [describeColumns(table), new Map(earlier.flatMap((own) => [...describeColumns(own)]))];
    const changed = [...before.keys()].filter((column) => now.get(column) !== before.get(column));
    const added = [...now.keys()].filter((column) => !before.has(column));
    const structural = structuralColumns(definition, name, table);
    const faults = [
      ...changed.flatMap((column) => [
        `it had ${before.get(column)}`,
        ...(now.has(column) ? [`it now has ${now.get(column)}`] : []),
      ]),
      ...added
        .filter((column) => structural.has(column))
        .map((column) => `${column} is new, and ${structural.get(column)}`),
    ];
    if (faults.length === 0) continue;
    const problem = `Nothing was published, because the columns of ${name} have changed: ${faults.join("; ")}.`;
    const remedy = "Keep the published columns as they were, and put what is new in ordinary columns beside them.";
    throw new JobFailure("columns_changed", `${problem} ${remedy}`);
  }
}

function describeColumns(table: StoredTable): Map<string, string> {
  const asPartition = (name: string): string => (table.partitionBy.includes(name) ? ", a partition" : "");
  return new Map(publishedFields(table).map(({ name, type }) => [name, `${name} as ${type}${asPartition(name)}`]));
}

/** The columns that cannot be empty in older periods, each with the reason. */
function structuralColumns(
  { payees, publishedInParts }: JobDefinition,
  name: string,
  { partitionBy }: StoredTable,
): Map<string, string> {
  const reasons = new Map(partitionBy.map((column) => [column, "a table's partitions are fixed"]));
  if (publishedInParts) reasons.set(publishedInParts.column, "older periods were not published by it");
  if (!payees || ![payees.table.name, payees.details?.name].includes(name)) return reasons;
  for (const column of payees.table.key) reasons.set(column, "older periods' payees could not be told by it");
  if (name === payees.table.name) reasons.set(payees.amount, "older periods would seem to have owed nothing");
  return reasons;
}
