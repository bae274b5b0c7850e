// A staged file is CSV that every engine reads alike. Each row is `file number, line, note, cells…`, since Sail cannot
// tell a row's file and neither engine its line. Every row has the header's width, since Spark would pad or cut a
// ragged one unnoticed and Sail would stop at it. The note is a ragged row's own text or, from a source with types, a
// letter for the kind of each cell.
import { join } from "node:path";
import { anyOf, callFunction, col, lit, type SparkSession } from "#spark-connect";
import type { Place } from "#storage";
import {
  type Detected,
  groupBy,
  type Layout,
  mapGroup,
  type Part,
  type Reading,
  type Remarks,
  type SourceColumn,
} from "../layout.ts";
import { type Names, namesOf } from "../mapping.ts";
import { emptyWordsOf, tidy } from "../values/text.ts";
import { Edges } from "./edges.ts";
import type { RawFile } from "./feed.ts";
import { interruptionsOf, Tally } from "./other-lines.ts";
import { Dialect } from "./text/dialect.ts";
import { FileFault } from "./unreadable.ts";

export interface Staging extends Reading, Names {
  part: Pick<Part, "number" | "name">;
  target: Place;
  /** What the file is, if it turns out to have no header. */
  raw?: RawFile;
  /** Its rows are in no order, so the last is no footer. */
  isTable?: boolean;
  /** Where false of its header, a text file is given up at once. */
  isWanted?(header: readonly string[]): boolean;
}

export interface Staged {
  header: readonly string[];
  delimiter: string;
  /** A line break within a cell keeps the engine from splitting the file. */
  hasLineBreaks: boolean;
  hasRaggedRows: boolean;
  hasLargeExponents?: boolean;
  /** For a source with types: the kinds, other than text, that each column holds. */
  kinds?: string[];
  isFrom1904?: boolean;
  remarks?: Remarks;
  detected: Detected;
}

export interface StagedPart extends Omit<Staged, "detected"> {
  part: Part;
  partitions: Record<string, string>;
  enginePath: string;
}

export const KIND = { text: "t", exactNumber: "n", float: "f", error: "x" } as const;
export type Kind = (typeof KIND)[keyof typeof KIND];

/** Dates, times and booleans are text, in their plain spelling. */
export interface Cell {
  kind: Kind;
  text: string;
}

export interface TypedRow {
  line: number;
  cells: (Cell | undefined)[];
}

export const MAX_COLUMNS = 2_000;
const COMMAS = new Dialect(",");
const ORIGIN_FIELDS = [
  { name: "file", type: "int" },
  { name: "line", type: "bigint" },
  { name: "note", type: "string" },
];

export function stagingFor(part: Staging["part"], reading: Reading): { staging: Staging; enginePath: string } {
  const { input, spec, lake, scratch } = reading;
  const copy = join(scratch, `${part.number}.csv`);
  const staging = { ...reading, ...namesOf(input, spec), part, target: lake.files.at(copy) };
  return { staging, enginePath: lake.files.enginePath(copy) };
}

export function tooManyColumns(): FileFault {
  return new FileFault(`it has over ${MAX_COLUMNS} columns. Remove those that the job does not use.`);
}

/** Stages the rows of a workbook, JSON or a database. Those with nothing in them are left out. */
export async function stageTypedRows(
  header: readonly string[],
  batches: AsyncIterable<TypedRow[]>,
  staging: Staging,
): Promise<Omit<Staged, "detected"> & { rows: number }> {
  const { part, target, signal, spec, isTable } = staging;
  if (header.length > MAX_COLUMNS) throw tooManyColumns();
  const seen = header.map(() => new Set<Kind>());
  const [emptyWords, isInterruption] = [emptyWordsOf(spec), interruptionsOf(header)];
  const [edges, skipped] = [new Edges(COMMAS.delimiter, true), new Tally()];
  const textOf = (cell?: Cell): string => {
    const text = tidy(cell?.text ?? "");
    return cell?.kind !== KIND.error && emptyWords.includes(text) ? "" : text;
  };
  let rows = 0;
  let hasLineBreaks = false;
  function written({ line, cells }: TypedRow): string {
    const texts = header.map((_, index) => textOf(cells[index]));
    if (texts.every((text) => text === "")) return "";
    try {
      if (isInterruption(texts)) {
        skipped.add({ line, cells: texts });
        return "";
      }
    } catch (error) {
      throw error instanceof FileFault ? error.at(line) : error;
    }
    const kinds = header.map((_, index) => cells[index]?.kind ?? KIND.text);
    for (const [index, kind] of kinds.entries()) if (kind !== KIND.text) seen[index]?.add(kind);
    rows++;
    hasLineBreaks ||= texts.some((text) => /[\r\n]/.test(text));
    return `${part.number},${line},${kinds.join("")},${COMMAS.write(texts)}\n`;
  }
  async function* content(): AsyncGenerator<Buffer> {
    for await (const batch of batches) {
      signal.throwIfAborted();
      yield edges.passing(Buffer.from(batch.map(written).join("")));
    }
  }
  await target.write(content(), { durable: false });
  const kinds = seen.map((ofColumn) => [...ofColumn].sort().join(""));
  const remarks = edges.remarks(header, staging, skipped, !isTable);
  rows -= remarks.footer.length;
  return { header, delimiter: COMMAS.delimiter, hasLineBreaks, hasRaggedRows: false, kinds, remarks, rows };
}

export function stagedLayouts(staged: readonly StagedPart[], spark: SparkSession): Layout[] {
  const shapeOf = ({
    part: _part,
    enginePath: _path,
    hasRaggedRows: _ragged,
    remarks: _remarks,
    ...shape
  }: StagedPart): unknown => shape;
  return groupBy(staged, shapeOf).map((group) => {
    const [{ header, delimiter, hasLineBreaks, kinds, partitions, isFrom1904, hasLargeExponents }] = group;
    const fields = [...ORIGIN_FIELDS, ...header.map((_, index) => ({ name: `cell_${index}`, type: "string" }))];
    const paths = group.filter(({ part }) => part.detected.rows !== 0).map(({ enginePath }) => enginePath);
    const options = { delimiter, escape: '"', lineSep: "\n", multiLine: hasLineBreaks };
    const reader = spark.read.schema(fields).options(options);
    const all = paths.length === 0 ? spark.createDataFrame([], fields) : reader.csv(...paths);
    const remarks = group.flatMap(({ part, remarks }) => (remarks ? { ...remarks, part } : []));
    const footers = remarks.flatMap(({ part, footer: [first] }) =>
      first ? col("file").eq(part.number).and(col("line").gte(first.line)) : [],
    );
    return {
      remarks,
      parts: mapGroup(group, ({ part }) => part),
      frame: footers.length === 0 ? all : all.filter(anyOf(footers).not()),
      columns: header.map((name, index) => ({
        ...stagedColumn(name, index, kinds?.[index]),
        isFrom1904,
        hasLargeExponents,
      })),
      partitions,
      keeping: "staged",
      origin: {
        file: col("file"),
        line: col("line"),
        raggedText: kinds ? lit(null).cast("string") : col("note"),
        hasRaggedRows: group.some(({ hasRaggedRows }) => hasRaggedRows),
      },
    };
  });
}

function stagedColumn(name: string, index: number, kinds = ""): SourceColumn {
  const value = col(`cell_${index}`);
  const forms = [
    { kind: KIND.exactNumber, type: "digits", value },
    { kind: KIND.float, type: "double", value: value.tryCast("double") },
    { kind: KIND.error, type: "string", value: lit(null).cast("string") },
  ]
    .filter(({ kind }) => kinds.includes(kind))
    .map(({ kind, ...form }) => ({ ...form, when: callFunction("substring", col("note"), index + 1, 1).eq(kind) }));
  return { name, type: "string", value, forms };
}
