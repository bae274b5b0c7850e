import { mkdir, stat } from "node:fs/promises";
import { type InputSpec, JobFailure, urisOf, type Warning } from "#contract";
import type { Context, Input } from "#definition";
import { ifMissing } from "#lake";
import { allOf, type Column, coalesce, col, type DataFrame, lit, unionAll } from "#spark-connect";
import { csvLayouts } from "./csv/layouts.ts";
import type { Layout, Reading } from "./layout.ts";
import { formatOf, locate, type SourceFile } from "./locate.ts";
import { mapColumns } from "./mapping.ts";
import { parquetLayouts } from "./parquet.ts";
import { judged, META, type RowCause, typedRows } from "./rows.ts";
import { filesOfSnapshot, rowsOfSnapshot } from "./snapshot.ts";
import { withTrimmedText } from "./trimming.ts";
import type { Conventions } from "./typing.ts";
import { narrowed } from "./within.ts";

export interface Source {
  /** Every row, good or bad: the input's columns and those of `META`. */
  rows: DataFrame;
  /** For Parquet read in place: the same rows, and much quicker to scan, unless one of them `isPadded`. */
  untrimmedRows?: DataFrame;
  isInScope: Column;
  causes: RowCause[];
  /** In the order that `META.file` counts them. */
  files: SourceFile[];
  /** Whether each scan parses text. */
  isText: boolean;
  warnings: Warning[];
}

/** Finds an input's files and plans their reading as typed rows. */
export async function openSource(input: Input, spec: InputSpec, reading: Reading): Promise<Source> {
  const { context, timeZone } = reading;
  const conventions = { minorUnits: spec.minorUnits ?? false, timeZone };
  const snapshot = input.snapshot && {
    input: input.name,
    column: input.snapshot.column,
    onOrBefore: input.snapshot.onOrBefore(context),
  };

  const located = (await Promise.all(urisOf(spec).map((uri) => locate(uri, reading)))).flat();
  const distinct = [...new Map(located.map((file) => [file.realPath, file])).values()];
  const files = snapshot ? filesOfSnapshot(distinct, snapshot) : distinct;
  const whole = await layoutsOf(files, reading);
  if (whole.length === 0) {
    const problem = files.length === 0 ? "has no file" : "is empty, without even a header";
    throw new JobFailure("missing_input", `${input.name} ${problem}: ${urisOf(spec).join(", ")}. Check the path.`);
  }
  // The very same list comes back only where no folder names a snapshot; a column then may.
  const layouts = snapshot && files === distinct ? await rowsOfSnapshot(whole, snapshot, conventions) : whole;

  const isText = layouts.some(({ origin }) => origin !== undefined);
  const plan = (from: Layout[]): [DataFrame, RowCause[]] => planRows(input, spec, from, conventions, reading.within);
  const [rows, causes] = plan(layouts.map(withTrimmedText));
  const [untrimmedRows] = isText || reading.within ? [] : plan(layouts);
  const warnings = warningsOf(input, spec, layouts);
  return { rows, untrimmedRows, isInScope: scopeOf(input, context), causes, files, isText, warnings };
}

function planRows(
  input: Input,
  spec: InputSpec,
  layouts: Layout[],
  conventions: Conventions,
  within?: DataFrame,
): [DataFrame, RowCause[]] {
  const frames = layouts.map((layout) => {
    const { sources } = mapColumns(input, spec, layout);
    return typedRows(
      input,
      within ? narrowed(layout, sources, input, within, conventions) : layout,
      sources,
      conventions,
    );
  });
  return judged(input, unionAll(frames), conventions);
}

/** A value that did not read, or may have shifted, cannot put its row out of scope. */
function scopeOf({ scope, columns }: Input, context: Context): Column {
  if (!scope) return lit(true);
  const dates = Object.entries(columns).filter(([, { kind }]) => kind === "date" || kind === "timestamp");
  const mayHaveShifted = allOf([col(META.isRagged), ...dates.map(([name]) => col(name).isNull())]);
  return coalesce(scope(context), lit(true)).or(mayHaveShifted);
}

async function layoutsOf(files: SourceFile[], reading: Reading): Promise<Layout[]> {
  const byFormat: Record<"csv" | "parquet", SourceFile[]> = { csv: [], parquet: [] };
  for (const file of files) byFormat[await formatOf(file)].push(file);
  await mkdir(reading.lake.files.path(reading.scratch), { recursive: true });
  return [...(await csvLayouts(byFormat.csv, files, reading)), ...(await parquetLayouts(byFormat.parquet, reading))];
}

function warningsOf(input: Input, spec: InputSpec, layouts: Layout[]): Warning[] {
  const { name } = input;
  const ignored = layouts
    .flatMap((layout) => mapColumns(input, spec, layout).nearMisses)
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
