// What follows from declaring a key unique, or from leaving that unsaid for the payees.
import { counted } from "#contract";
import { col, count, type DataFrame } from "#spark-connect";
import type { JobDefinition } from "./job.ts";
import { type Cause, type Check, check, type Input, type WarningRule, warning } from "./nodes.ts";

/** The keys that several rows have. An empty cell equals another. */
export function repeatedKeys(rows: DataFrame, key: readonly string[]): DataFrame {
  return rows
    .groupBy(...key)
    .agg(count().alias("_rows"))
    .filter(col("_rows").gt(1))
    .select(...key);
}

export function repeatedKeyCause({ key }: Input): Cause {
  return {
    reason: `another row has the same ${key.join(", ")}`,
    remedy: "Keep the right one, or give each its own key.",
  };
}

/** The job type's own, and one for each table whose key is unique. */
export function checksOf({ checks, tables }: JobDefinition): Check[] {
  const ofKeys = tables
    .filter(({ unique }) => unique)
    .map((table) =>
      check({
        name: `${table.name} has one row for each ${table.key.join(", ")}`,
        needs: { rows: table },
        build: ({ rows }) => repeatedKeys(rows, table.key).orderBy(...table.key),
      }),
    );
  return [...checks, ...ofKeys];
}

/** The job type's own, and one for payees that no check keeps from being repeated. */
export function warningsOf({ warnings, payees }: JobDefinition): WarningRule[] {
  if (!payees || payees.table.unique) return [...warnings];
  const { table } = payees;
  const repeatedPayees = warning({
    code: "repeated_payees",
    message: (repeated) =>
      `${table.name} has several rows for ${counted(repeated, "payee")}, and each is owed the sum of its rows. ` +
      `Look for a repeated ${table.key.join(", ")} in the inputs, or a join that multiplies rows.`,
    needs: { rows: table },
    build: ({ rows }) => repeatedKeys(rows, table.key),
  });
  return [...warnings, repeatedPayees];
}
