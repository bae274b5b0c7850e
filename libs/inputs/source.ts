import { mkdir, stat } from "node:fs/promises";
import { type InputSpec, JobFailure, urisOf, type Warning } from "#contract";
import type { Input } from "#definition";
import { ifMissing } from "#lake";
import { coalesce, col, type DataFrame, lit, unionAll } from "#spark-connect";
import { csvLayouts } from "./csv/layouts.ts";
import type { Layout, Reading } from "./layout.ts";
import { formatOf, locate, type SourceFile } from "./locate.ts";
import { type Mapping, mapColumns } from "./mapping.ts";
import { parquetLayouts } from "./parquet.ts";
import { judged, META, type RowCause, typedRows } from "./rows.ts";
import { filesOfSnapshot, rowsOfSnapshot } from "./snapshot.ts";
import { narrowed } from "./within.ts";

export interface Source {
  /** Every row in scope, good or bad: the input's columns and those of `META`. */
  rows: DataFrame;
  causes: RowCause[];
  /** In the order that `META.file` counts them. */
  files: SourceFile[];
  /** Whether each scan parses text. */
  isText: boolean;
  warnings: Warning[];
}

/** Finds an input's files and plans their reading as typed rows. */
export async function openSource(input: Input, spec: InputSpec, reading: Reading): Promise<Source> {
  const { context, within, timeZone } = reading;
  const conventions = { minorUnits: spec.minorUnits ?? false, timeZone };
  const snapshot = input.snapshot && {
    input: input.name,
    column: input.snapshot.column,
    onOrBefore: input.snapshot.onOrBefore(context),
  };

  const located = (await Promise.all(urisOf(spec).map((uri) => locate(uri, reading)))).flat();
  const distinct = [...new Map(located.map((file) => [file.path, file])).values()];
  const files = snapshot ? filesOfSnapshot(distinct, snapshot) : distinct;
  const whole = await layoutsOf(files, reading);
  if (whole.length === 0) {
    const problem = files.length === 0 ? "has no file" : "is empty, without even a header";
    throw new JobFailure("missing_input", `${input.name} ${problem}: ${urisOf(spec).join(", ")}. Check the path.`);
  }
  const layouts = snapshot && files === distinct ? await rowsOfSnapshot(whole, snapshot, conventions) : whole;

  const mapped = layouts.map((layout) => ({ layout, ...mapColumns(input, spec, layout) }));
  const frames = mapped.map(({ layout, sources }) =>
    typedRows(input, within ? narrowed(layout, sources, input, within, conventions) : layout, sources, conventions),
  );
  const [rows, causes] = judged(input, unionAll(frames), conventions);
  // A value that did not read, or that may have shifted, cannot put its row out of scope.
  const isInScope = input.scope && coalesce(input.scope(context), lit(true)).or(col(META.keyInDoubt));
  return {
    rows: isInScope ? rows.filter(isInScope) : rows,
    causes,
    files,
    isText: layouts.some(({ origin }) => origin !== undefined),
    warnings: warningsOf(input, layouts, mapped),
  };
}

async function layoutsOf(files: SourceFile[], reading: Reading): Promise<Layout[]> {
  const byFormat: Record<"csv" | "parquet", SourceFile[]> = { csv: [], parquet: [] };
  for (const file of files) byFormat[await formatOf(file)].push(file);
  await mkdir(reading.lake.files.path(reading.scratch), { recursive: true });
  return [...(await csvLayouts(byFormat.csv, files, reading)), ...(await parquetLayouts(byFormat.parquet, reading))];
}

function warningsOf({ name }: Input, layouts: Layout[], mappings: Mapping[]): Warning[] {
  const ignored = mappings
    .flatMap(({ nearMisses }) => nearMisses)
    .map(({ theirs, ours }) => `${name}: "${theirs}" was not read. If it is ${ours}, say so under \`columns\`.`);
  const warnings = [...new Set(ignored)].map((message) => ({ code: "ignored_column", message, count: 1 }));
  const isEmpty = layouts.every(({ rows }) => rows === 0);
  return isEmpty ? [...warnings, { code: "empty_input", message: `${name} has no rows.`, count: 1 }] : warnings;
}

/** Parquet read in place is scanned several times, so figures from a file that changed meanwhile would be a mix. */
export async function requireUnchanged({ files }: Source): Promise<void> {
  for (const { path, manifest } of files.filter((file) => file.manifest.modifiedAt !== undefined)) {
    const now = await stat(path).catch(ifMissing(undefined));
    if (now?.size !== manifest.bytes || now.mtime.toISOString() !== manifest.modifiedAt) {
      throw new JobFailure("input_changed", `${path} changed while the job read it. Run the job again.`);
    }
  }
}
