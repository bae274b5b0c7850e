import type { Input } from "#definition";
import { columnsOf, META } from "#inputs";
import type { KeptInput } from "#lake";
import { array, col, type DataFrame, elementAt, lit } from "#spark-connect";
import type { Workspace } from "./workspace.ts";

/** A column of an input's working copy. */
export const IN_SCOPE = "_in_scope";

/** A working copy is in the clear, so a job that encrypts keeps none. */
export function isKept({ keep }: Input, { encrypted }: Workspace): boolean {
  return keep !== undefined && encrypted.length === 0;
}

/** The rows that the job's rules saw, from what it kept of an input. */
export function readKept(input: Input, kept: KeptInput, stored: DataFrame): DataFrame {
  const has = (column: string): boolean => kept.fields.some(({ name }) => name === column);
  const absent = Object.entries(input.columns)
    .filter(([name]) => !has(name))
    .map(([name, { default: value = null, sqlType }]) => [name, lit(value).cast(sqlType)]);
  const rows = stored.withColumns(Object.fromEntries(absent));
  const good = has(IN_SCOPE) ? rows.filter(col(IN_SCOPE).and(col(META.cause).isNull())) : rows;
  const typed = good.select(...columnsOf(input));
  return input.feed
    ? typed.withColumn("file", elementAt(array(...kept.files.map(lit)), col("file_number").plus(1)))
    : typed;
}
