import type { DataFrame } from "#spark-connect";
import type { Place } from "#storage";

export const DELTA_LOG = "_delta_log";

export interface DeltaTarget {
  path: string;
  exists: boolean;
  mayAddColumns?: boolean;
  partitionBy: readonly string[];
  retentionDays: number;
  /** Shown in the table's history. */
  note: string;
}

/** Column to the values that it may have. */
export type Slice = Readonly<Record<string, readonly string[]>>;

/** Replaces the rows of `slice` with `rows`, in one commit. With no rows, the slice is emptied. */
export async function replaceDeltaSlice(rows: DataFrame, slice: Slice, target: DeltaTarget): Promise<void> {
  const writer = rows.write
    .format("delta")
    .partitionBy(...target.partitionBy)
    .option("userMetadata", target.note);
  if (target.exists) {
    const options = { replaceWhere: predicateOf(slice), mergeSchema: target.mayAddColumns ?? false };
    return writer.mode("overwrite").options(options).save(target.path);
  }

  // Sail refuses replaceWhere on a table that does not exist yet.
  return writer.options(deltaProperties(target.retentionDays)).mode("error").save(target.path);
}

export function deltaProperties(retentionDays: number): Record<string, string> {
  const retention = `interval ${retentionDays} days`;
  return {
    "delta.logRetentionDuration": retention,
    "delta.deletedFileRetentionDuration": retention,
    // A period's rows lie in no order, so each file's minimums and maximums would cost time and skip nothing.
    "delta.dataSkippingNumIndexedCols": "0",
  };
}

export function commitFile(table: Place, version: number): Place {
  return table.child(DELTA_LOG, `${String(version).padStart(20, "0")}.json`);
}

/** Undefined where the folder is not a Delta table. */
export async function latestDeltaVersion(table: Place): Promise<number | undefined> {
  return (await deltaVersions(table)).at(-1);
}

/** Those that the log still holds, oldest first. */
export async function deltaVersions(table: Place): Promise<number[]> {
  return (await table.child(DELTA_LOG).names(/^\d{20}\.json$/)).map((name) => Number.parseInt(name, 10));
}

/** `replaceWhere` only takes SQL text, so nothing but plain words may go into it. */
function predicateOf(slice: Slice): string {
  const word = (text: string): string => {
    if (!/^[\w-]+$/.test(text)) throw new TypeError(`${JSON.stringify(text)} cannot name a part of a Delta table.`);
    return text;
  };
  return Object.entries(slice)
    .map(([column, values]) => `\`${word(column)}\` IN (${values.map((value) => `'${word(value)}'`).join(", ")})`)
    .join(" AND ");
}
