import type { Context } from "#definition";
import type { Column, DataFrame, SparkSession } from "#spark-connect";
import type { Reach, SourceFile } from "./locate.ts";

/** What reading an input needs from the job that asked for it. */
export interface Reading extends Reach {
  spark: SparkSession;
  engineVersion: string;
  context: Context;
  /** The rows of the input that `within` names. */
  within?: DataFrame;
  /** A folder of the lake for copies and links, which the job deletes when it ends. */
  scratch: string;
  timeZone: string;
  maxLineBytes: number;
  signal: AbortSignal;
}

export interface SourceColumn {
  name: string;
  /** As Spark SQL spells it, or `unsupported`. */
  type: string;
  value: Column;
}

/** Files of one format that have the same columns, and so are read in one scan. */
export interface Layout {
  files: SourceFile[];
  rows: number;
  frame: DataFrame;
  columns: SourceColumn[];
  /** Text files tell where each row came from. `raggedText` is null unless the row had a wrong number of cells. */
  origin?: { file: Column; line: Column; raggedText: Column; hasRaggedRows: boolean };
}

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => unknown): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}
