import type { FieldSpecs } from "#definition";
import type { StoredRows } from "#lake";
import { type Column, lit } from "#spark-connect";

/** Empty stand-ins for the columns that a table has gained since these rows were stored, for today's rules to read. */
export function absentColumns(declared: FieldSpecs, { fields }: StoredRows): Record<string, Column> {
  const absent = Object.entries(declared).filter(([name]) => fields.every((field) => field.name !== name));
  return Object.fromEntries(absent.map(([name, { sqlType }]) => [name, lit(null).cast(sqlType)]));
}
