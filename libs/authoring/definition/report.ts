import type { Block, JsonRow, Say } from "#contract";
import { allOf, col, type DataFrame } from "#spark-connect";
import type { CellType } from "#wording";
import type { Kept } from "./explainer.ts";
import type { Context, Step, Table } from "./nodes.ts";
import { validated } from "./validate.ts";

/** By name: its type, or its type and its label. A label is otherwise made from the name. */
export type ShownColumns = Readonly<Record<string, CellType | readonly [CellType, string]>>;

export interface BlockSpec extends Omit<Block, "columns" | "rows" | "isCut" | "details"> {
  columns: ShownColumns;
  /** Of the rows that are shown: 50 unless given, and at most 5,000. */
  limit?: number;
  /** The columns that hold a code, such as `legal_entity`, to be shown as a label is. */
  codes?: readonly string[];
  details?: { by: string; columns: ShownColumns; rows: JsonRow[] };
}

export interface Reporting<Params = unknown> extends Context<Params> {
  kept: Kept;
  /** Only those that the reader has set. */
  filters: Readonly<Record<string, string>>;
  say: Say;
  /** A table or chart of a query's first rows. The query should aggregate, and sort. */
  show(rows: DataFrame | JsonRow[], spec: BlockSpec): Promise<Block>;
}

export interface FilterSpec {
  /** Its choices are this table's or step's values in the column of the filter's name. Without one, it is a day of the period. */
  from?: Table | Step;
  label?: readonly [english: string, spanish?: string];
}

/** False leaves it out. */
export type PendingBlock = Promise<Block | false> | false;

/** For a block about columns that a job's inputs need not have. */
export async function unlessEmpty(block: Promise<Block>): Promise<Block | false> {
  return (await block).rows.length > 0 && block;
}

export interface ReportSpec<Params = unknown> {
  filters?: Readonly<Record<string, FilterSpec>>;
  /** Steps that only the report needs, to be built with the job. */
  steps?: readonly Step[];
  /** The blocks in order. They are worked out side by side. */
  build(reporting: Reporting<Params>): PendingBlock[] | Promise<PendingBlock[]>;
}

/** A job type's report, worked out from what a job stored whenever it is asked for. */
export function report<Params>(spec: ReportSpec<Params>): ReportSpec {
  return validated("report", spec, { build: "a function", "filters?": "an object", "steps?": "a list" });
}

/** The rows that fit those of these filters that are set. */
export function filtered(rows: DataFrame, filters: Reporting["filters"], ...names: string[]): DataFrame {
  return rows.filter(
    allOf(names.flatMap((name) => (filters[name] === undefined ? [] : col(name).cast("string").eq(filters[name])))),
  );
}
