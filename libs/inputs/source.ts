import { mkdir, stat } from "node:fs/promises";
import { type InputSpec, JobFailure, urisOf, type Warning } from "#contract";
import type { Input } from "#definition";
import { ifMissing } from "#lake";
import { type DataFrame, unionAll } from "#spark-connect";
import { csvLayouts } from "./csv/layouts.ts";
import type { Reading } from "./layout.ts";
import { formatOf, locate, type SourceFile } from "./locate.ts";
import { mapColumns } from "./mapping.ts";
import { parquetLayouts } from "./parquet.ts";
import { judged, type RowCause, typedRows } from "./rows.ts";

export interface Source {
  /** Every row, good or bad: the input's columns and those of `META`. */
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
  const located = (await Promise.all(urisOf(spec).map((uri) => locate(uri, reading)))).flat();
  const files = [...new Map(located.map((file) => [file.path, file])).values()];
  const byFormat: Record<"csv" | "parquet", SourceFile[]> = { csv: [], parquet: [] };
  for (const file of files) byFormat[await formatOf(file)].push(file);

  await mkdir(reading.lake.files.path(reading.scratch), { recursive: true });
  const layouts = [
    ...(await csvLayouts(byFormat.csv, files, reading)),
    ...(await parquetLayouts(byFormat.parquet, reading)),
  ];
  if (layouts.length === 0) {
    const problem = files.length === 0 ? "has no file" : "is empty, without even a header";
    throw new JobFailure("missing_input", `${input.name} ${problem}: ${urisOf(spec).join(", ")}. Check the path.`);
  }

  const conventions = { minorUnits: spec.minorUnits ?? false, timeZone: reading.timeZone };
  const mapped = layouts.map((layout) => ({ layout, ...mapColumns(input, spec, layout) }));
  const frames = mapped.map(({ layout, sources }) => typedRows(input, layout, sources, conventions));
  const [rows, causes] = judged(input, unionAll(frames), conventions);

  const ignored = mapped
    .flatMap(({ nearMisses }) => nearMisses)
    .map(({ theirs, ours }) => `${input.name}: "${theirs}" was not read. If it is ${ours}, say so under \`columns\`.`);
  const warnings = [...new Set(ignored)].map((message) => ({ code: "ignored_column", message, count: 1 }));
  if (layouts.every((layout) => layout.rows === 0)) {
    warnings.push({ code: "empty_input", message: `${input.name} has no rows.`, count: 1 });
  }
  return { rows, causes, files, isText: byFormat.csv.length > 0, warnings };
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
