import type { Config } from "#config";
import type { InputSpec, ManifestTable } from "#contract";
import type { Context, FieldSpecs, Input } from "#definition";
import type { Lake } from "#lake";
import { type Column, type DataFrame, lit, type SparkSession } from "#spark-connect";

/** The folders, buckets, sites and tables that a request may read. `cuadre run` alone reads whatever its user can. */
export type InputRoots = readonly string[] | "anywhere";

/** What a book's requests can get at. */
export interface SourceAccess {
  lake: Lake;
  book: string;
  roots: InputRoots;
  connections: Config["connections"];
}

/** One input of a request, with what reading it needs from the job. */
export interface Reading extends SourceAccess {
  input: Input;
  spec: InputSpec;
  spark: SparkSession;
  engineVersion: string;
  context: Context;
  /** The rows of the input that `within` names. */
  within?: DataFrame;
  /** Read in place of what `spec` names. */
  table?: { rows: DataFrame; manifest: ManifestTable };
  /** A folder of the lake for copies and links, which the job deletes when it ends. */
  scratch: string;
  /** Columns that no error may quote. */
  encrypted?: readonly string[];
  timeZone: string;
  limits: Config["limits"];
  signal: AbortSignal;
}

export interface SourceColumn {
  name: string;
  /** As Spark SQL spells it, `unsupported`, or `digits` for text that is known to be a number with a decimal point. */
  type: string;
  value: Column;
  /** `xxhash64(value)`, where it can mostly be had without working `value` out. */
  hash?: Column;
  /** The same on every row: a constant, or a folder's name. */
  isFixed?: boolean;
  /** In workbooks and JSON each cell has a type of its own. One that none of these takes is text. */
  forms?: { when: Column; type: string; value: Column }[];
  /** The text as `1234.5` or `2026-03-01 08:00:00`, where the source spells it otherwise. */
  respelt?: { type: string; value: Column };
  /** From a workbook that counts its days from 1904. */
  isFrom1904?: boolean;
  /** From a file with cells such as `1.23457E+11`, which is what a spreadsheet leaves of a long identifier. */
  hasLargeExponents?: boolean;
  /** The source's own columns, where this one is worked out from them. */
  madeOf?: SourceColumn[];
}

export function originsOf(source: SourceColumn): SourceColumn[] {
  return source.madeOf ?? [source];
}

export interface Line {
  line: number;
  cells: readonly string[];
  /** As written, where `cells` do not hold all of it. */
  text?: string;
  isRagged?: boolean;
}

/** What Node noticed of a file as it staged it. */
export interface Remarks {
  /** Lines that are not data. */
  skipped: { first: Line[]; count: number };
  /** Rows with a quoted cell that holds what look like other rows. */
  swallowing?: { first: Line[]; count: number };
  /** Those of `skipped` that follow the last row. They are staged, and the layout's frame leaves them out. */
  footer: Line[];
  totals?: Line;
  firstRows: Line[];
}

/** What was found out about a file, under the names of the options that would give it. */
export interface Detected extends Pick<InputSpec, "encoding" | "delimiter" | "sheet" | "version"> {
  format: string;
  gzipped?: boolean;
  headerLine?: number;
  rows?: number;
}

/** A file or a table. */
export interface Part {
  /** Counts from 0 within the input. */
  number: number;
  name: string;
  detected: Detected;
  /** Of a feed: whether it has no header. */
  isRaw?: boolean;
}

/** Parts that have the same format and columns, and so are read in one scan. */
export interface Layout {
  parts: [Part, ...Part[]];
  frame: DataFrame;
  columns: SourceColumn[];
  /** From folders named `column=value`. */
  partitions: Record<string, string>;
  /**
   * `in place` can be scanned again cheaply. `staged` is text that Node trimmed and put in NFC, and `changing` a table
   * whose version cannot be held; those two are scanned once.
   */
  keeping: "in place" | "staged" | "changing";
  partColumn?: Column;
  /** The same rows in a slower scan, in which each tells its part. */
  apart?(): Pick<Layout, "frame" | "partColumn">;
  remarks?: (Remarks & { part: Part })[];
  /** Where each row tells its part's number and its line. `raggedText` is null unless it has a wrong number of cells. */
  origin?: { file: Column; line: Column; raggedText: Column; hasRaggedRows: boolean };
}

/** A layout, and where the input's values lie in it. */
export interface Mapped {
  layout: Layout;
  /** The input's columns, and those that are read only to choose rows: the snapshot's, and one for each condition. */
  fields: FieldSpecs;
  /** For each of `fields` that the layout can fill. */
  sources: ReadonlyMap<string, SourceColumn>;
  /** Whether it is settled which identifiers lose their `.0`. */
  isSurveyed?: boolean;
}

/** Files that are read in place are told apart only on request, and otherwise count as their first. */
export function partNumber({ origin, partColumn, parts }: Layout): Column {
  return origin?.file ?? partColumn ?? lit(parts[0].number);
}

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => unknown): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

export function mapGroup<T, U>([first, ...rest]: [T, ...T[]], convert: (item: T) => U): [U, ...U[]] {
  return [convert(first), ...rest.map(convert)];
}
