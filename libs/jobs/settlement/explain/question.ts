import type { JsonRow, Question } from "#definition";
import { allOf, type Column, col } from "#spark-connect";
import type { Run } from "../params.ts";
import { CONTRACT_KEY, PERSON_KEY } from "../rules/keys.ts";

export type Asked = Question<Run["params"]>;

export const contractOf = (row: JsonRow): string =>
  CONTRACT_KEY.slice(1)
    .map((name) => row[name])
    .join("/");
export const personOf = (row: JsonRow): string => PERSON_KEY.map((name) => row[name]).join("/");

export function having(values: JsonRow): Column {
  return allOf(Object.entries(values).map(([name, value]) => col(name).eq(value)));
}

/** The first of each set of rows that agree in these columns. */
export function distinctBy(rows: readonly JsonRow[], columns: readonly string[]): JsonRow[] {
  return [
    ...new Map(rows.toReversed().map((row) => [JSON.stringify(columns.map((name) => row[name])), row])).values(),
  ].reverse();
}
