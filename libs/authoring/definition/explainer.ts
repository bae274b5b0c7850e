import type { JsonRow, Say, Section } from "#contract";
import type { DataFrame, Ordering } from "#spark-connect";
import type { Context, Input, Step, Table } from "./nodes.ts";
import { validated } from "./validate.ts";

export type Stored = Input | Step | Table;
export type Listing = { rows: JsonRow[]; isCut: boolean };

/** What a job stored: its tables, its steps and the inputs that it kept. */
export interface Kept {
  /** Whether any unit was left out of the tables. Steps and inputs still have it. */
  readonly hasQuarantined: boolean;
  /** Whether it stored the node, with these columns. */
  has(node: Stored, ...columns: string[]): boolean;
  isEncrypted(node: Stored, column: string): boolean;
  /** A kept input of a feed also has `file`. Encrypted columns are as stored. */
  frame(node: Stored): DataFrame;
  /** The first rows that have these values, encrypted or not. None where the node was not stored. */
  find(node: Stored, values: JsonRow, orderBy?: readonly Ordering[], limit?: number): Promise<Listing>;
  /** The first rows of a query. */
  list(frame: DataFrame, limit?: number): Promise<Listing>;
}

export interface Question<Params = unknown> extends Context<Params> {
  /** The rows that are asked about, and the first of them. */
  rows: JsonRow[];
  row: JsonRow;
  /** The columns by which they were asked for, and those of `by`. */
  key: JsonRow;
  kept: Kept;
  say: Say;
}

export interface Answer {
  sections: Section[];
  /** It should end in the table's own figure. */
  conclusion: string;
  notes?: string[];
}

export interface Explainer<Params = unknown> {
  table: Table;
  /** The columns that are enough to ask by. The table's key unless given. */
  by?: readonly string[];
  explain(question: Question<Params>): Promise<Answer>;
}

/** Tells how a table's row came about, from what the job stored. It should not work the rules out again. */
export function explainer<Params>(spec: Explainer<Params>): Explainer {
  return validated("explainer", spec, { table: "an object", "by?": "a list", explain: "a function" });
}

/** These columns of a row. */
export function only(row: JsonRow, columns: readonly string[]): JsonRow {
  return Object.fromEntries(columns.map((name) => [name, row[name] ?? null]));
}

/** The section, or none where it has no rows. */
export function ifAnyRows(section: Section & { rows: JsonRow[] }): Section[] {
  return section.rows.length > 0 ? [section] : [];
}
