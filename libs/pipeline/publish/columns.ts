import { JobFailure } from "#contract";
import { QUARANTINE_TABLE } from "#definition";
import { type History, type JobRecord, publishedFields, type StoredTable } from "#lake";

/** Delta would refuse other columns only once the figures were current, or worse, round or drop them unasked. */
export function requireSameColumns(tables: JobRecord["tables"], { publications }: History): void {
  for (const [name, table] of Object.entries(tables)) {
    const earlier = publications.findLast((publication) => Object.hasOwn(publication.tables, name))?.tables[name];
    if (!earlier || name === QUARANTINE_TABLE) continue;
    const [now, before] = [columnsOf(table), columnsOf(earlier)];
    const changes = [
      ...before.filter((column) => !now.includes(column)).map((column) => `it had ${column}`),
      ...now.filter((column) => !before.includes(column)).map((column) => `it now has ${column}`),
    ];
    if (changes.length === 0) continue;
    const problem = `Nothing was published, because the columns of ${name} have changed: ${changes.join("; ")}.`;
    throw new JobFailure("columns_changed", `${problem} Give the table a new name, or its old columns.`);
  }
}

function columnsOf(table: StoredTable): string[] {
  return publishedFields(table).map(
    ({ name, type }) => `${name} as ${type}${table.partitionBy.includes(name) ? ", a partition" : ""}`,
  );
}
