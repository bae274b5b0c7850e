import { type Column, callFunction, coalesce, lit, struct, toJson } from "#spark-connect";

/** The columns that say whose statement a row is on. */
export const READER = ["_payer", "_payee"];

/** A group's rows as JSON. They hold texts, so that no amount becomes a JSON number. */
export function listOf(columns: Record<string, Column>): Column {
  const texts = Object.entries(columns).map(([name, value]) => coalesce(value.cast("string"), lit("")).alias(name));
  return toJson(callFunction("sort_array", callFunction("collect_list", struct(...texts))));
}
