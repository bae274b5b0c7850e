import { JobFailure } from "#contract";
import { amountsOf, type Payees } from "#definition";
import { type Approved, CORRECTIONS, type History, type LakeFiles, type Parts, type StoredTable } from "#lake";
import { type DataFrame, type SparkSession, unionAll } from "#spark-connect";

type Source = { stored?: StoredTable; parts?: Parts };

/** A period, or with `corrections` a correction of it. */
export interface Payable {
  period: string;
  corrections?: StoredTable;
}

export function payableOfApproval({ approval: { period, corrected } }: Approved): Payable {
  return { period, corrections: corrected?.tables[CORRECTIONS.table] };
}

/** The stored tables that say what a payable owes each payee. */
export function sourcesApproved({ period, corrections }: Payable, { table }: Payees, history: History): Source[] {
  if (corrections) return [{ stored: corrections }];
  return history.inForce(period).map(({ tables, parts }) => ({ stored: tables[table.name], parts }));
}

/** The payees' key and money columns. A job that did not build their table owes nothing. */
export async function payeeRows(
  sources: readonly Source[],
  { table, amount }: Payees,
  files: LakeFiles,
  spark: SparkSession,
): Promise<DataFrame> {
  const fields = [...table.key, ...amountsOf(table)].map((name) => ({
    name,
    type: String(table.columns[name]?.sqlType),
  }));
  const frames = sources
    .flatMap(({ stored, parts }) => (stored ? { stored, parts } : []))
    .map(async ({ stored, parts }) => {
      const sealed = stored.encryption?.columns.find((name) => table.key.includes(name));
      if (sealed)
        throw new JobFailure(
          "encrypted_payees",
          `${table.name}.${sealed} is encrypted, so its payees cannot be told from one job to the next.`,
        );
      // Were these taken for empty, what was approved would be paid again or withheld.
      const absent = [...table.key, amount].find((name) => !stored.columns.includes(name));
      if (absent) {
        const remedy = "Give `payees` the key and the amount that it had.";
        throw new JobFailure("columns_changed", `An earlier job's ${table.name} has no column ${absent}. ${remedy}`);
      }
      return files.openColumns(spark, stored, fields, parts);
    });
  return frames.length > 0 ? unionAll(await Promise.all(frames)) : spark.createDataFrame([], fields);
}
