import type { Input } from "#definition";
import { columnsOf, FILE_NUMBER, META } from "#inputs";
import type { KeptInput, StoredRows } from "#lake";
import { array, col, type DataFrame, elementAt, lit } from "#spark-connect";
import type { Workspace } from "./workspace.ts";

/** A column of an input's working copy. */
export const IN_SCOPE = "_in_scope";

/** A working copy is in the clear, so a job that encrypts keeps none. A counted input's rows are kept by the book. */
export function isKept({ keep, counted }: Input, { encrypted }: Workspace): boolean {
  return keep !== undefined && !counted && encrypted.length === 0;
}

/** The rows that the job's rules saw, from what it stored of an input. `fileNumber` is for rows that have none. */
export function keptRows(
  input: Input,
  { fields }: StoredRows,
  stored: DataFrame,
  fileNumber: number | null = null,
): DataFrame {
  const has = (column: string): boolean => fields.some(({ name }) => name === column);
  const cells = Object.entries(input.columns).map(([name, { default: value = null, sqlType }]) => [
    name,
    (has(name) ? col(name) : lit(value)).cast(sqlType),
  ]);
  const good = has(IN_SCOPE) ? stored.filter(col(IN_SCOPE).and(col(META.cause).isNull())) : stored;
  return good
    .withColumns({
      ...Object.fromEntries(cells),
      ...(!has(FILE_NUMBER) && { [FILE_NUMBER]: lit(fileNumber).cast("int") }),
    })
    .select(...columnsOf(input));
}

/** The same, with `file` where the input is a feed. */
export function readKept(input: Input, kept: KeptInput, stored: DataFrame): DataFrame {
  const rows = keptRows(input, kept, stored);
  return input.feed
    ? rows.withColumn("file", elementAt(array(...kept.files.map(lit)), col(FILE_NUMBER).plus(1)))
    : rows;
}
