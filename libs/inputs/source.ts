import type { ManifestInput, Warning } from "#contract";
import type { Context, Input } from "#definition";
import { allOf, type Column, coalesce, col, type DataFrame, lit } from "#spark-connect";
import { gather } from "./gather.ts";
import type { Reading } from "./layout.ts";
import { warningsOfLookAlikes, withUnevenZeros } from "./look-alikes.ts";
import { mapColumns } from "./mapping.ts";
import { Planner, type RowsPlan } from "./planner.ts";
import { causesOf, META, type RowCause } from "./rows.ts";
import { requireUnchanged } from "./sources/changes.ts";
import { type FileOrTable, isTable } from "./sources/kinds.ts";
import { warningsOfLines, warningsOfNames, warningsOfNoRows, warningsOfSkipped, warningsOfTwins } from "./warnings.ts";

export interface Source {
  /** Reads only plain spellings, and does no tidying. It is right unless it has a bad row or one that `isUntidy`. */
  quickPlan(): Promise<RowsPlan | undefined>;
  /** Settles how the source is written, and reads it so. Undefined where `quick` would give the same rows. */
  thoroughPlan(quick?: { hasUntidyRows: boolean }): Promise<RowsPlan | undefined>;
  isInScope: Column;
  causes: RowCause[];
  /** Of the files and tables, in the order that `META.file` counts them. */
  names: string[];
  /** The same, within the folder that was given. */
  shortNames: string[];
  /** The same for the same content. Null where that cannot be told. */
  ids: (string | null)[];
  /** What `filesOf` gives. */
  files: DataFrame;
  /** The number of rows, where Node has parsed or counted them all. */
  knownRows: number;
  manifest: ManifestInput;
  warnings: Warning[];
  /** Of identifiers in these rows of the plan that may be one. */
  lookAlikesIn(rows: DataFrame, plan: RowsPlan): Promise<Warning[]>;
  /** Files read in place are scanned several times, so figures from one that changed meanwhile would be a mix. */
  requireUnchanged(): Promise<void>;
}

const FILE_FIELDS = [
  { name: "file_number", type: "int" },
  { name: "file", type: "string" },
  { name: "is_raw", type: "boolean" },
];

/** Finds an input's files and tables, and plans their reading as typed rows. */
export async function openSource(reading: Reading): Promise<Source> {
  const { input, context } = reading;
  const { found, layouts } = await gather(reading);
  const mapped = layouts.map((layout) => mapColumns(layout, reading));
  const planner = new Planner(layouts, reading);
  const parts = layouts.flatMap((layout) => layout.parts);
  const fileRows = parts.map(({ number, isRaw = false }) => ({
    file_number: number,
    file: found[number]?.shortName,
    is_raw: isRaw,
  }));
  return {
    quickPlan: () => planner.quick(),
    thoroughPlan: (quick) => planner.thorough(quick),
    isInScope: scopeOf(input, context),
    causes: causesOf(reading),
    names: found.map(({ manifest }) => manifest.name),
    shortNames: found.map(({ shortName }) => shortName),
    ids: found.map(idOf),
    files: reading.spark.createDataFrame(fileRows, FILE_FIELDS),
    knownRows: parts.reduce((total, { detected }) => total + (detected.rows ?? 0), 0),
    manifest: manifestOf(found),
    warnings: [
      ...found.flatMap(({ warnings = [] }) => warnings),
      ...warningsOfSkipped(input, found),
      ...warningsOfTwins(input, found, parts),
      ...warningsOfNames(input, mapped),
      ...warningsOfNoRows(input, layouts),
      ...warningsOfLines(layouts, found, reading),
    ],
    async lookAlikesIn(rows, { mixed = [] }) {
      return warningsOfLookAlikes(rows, [...new Set([...mixed, ...(await withUnevenZeros(mapped, reading))])], reading);
    },
    requireUnchanged: () => requireUnchanged(found),
  };
}

function idOf(source: FileOrTable): string | null {
  if (isTable(source)) {
    const { sha256, name, version } = source.manifest;
    return sha256 ?? (version === undefined ? null : `${name} ${version}`);
  }
  const { sha256, bytes, modifiedAt } = source.manifest;
  return sha256 ?? `${source.shortName} ${bytes} ${modifiedAt}`;
}

function manifestOf(found: FileOrTable[]): ManifestInput {
  const read = found.filter(({ skipped }) => !skipped);
  const files = read.flatMap((source) => (isTable(source) ? (source.files ?? []) : source.manifest));
  const tables = read.flatMap((source) => (isTable(source) && !source.files ? source.manifest : []));
  const skipped = found.flatMap(({ manifest: { name }, skipped: reason }) => (reason ? { name, reason } : []));
  return { files, ...(tables.length > 0 && { tables }), ...(skipped.length > 0 && { skipped }) };
}

/** A value that did not read, or may have shifted, cannot put its row out of scope. */
function scopeOf({ scope, columns }: Input, context: Context): Column {
  if (!scope) return lit(true);
  const dates = Object.entries(columns).filter(([, { kind }]) => kind === "date" || kind === "timestamp");
  const mayHaveShifted = allOf([col(META.isRagged), ...dates.map(([name]) => col(name).isNull())]);
  return coalesce(scope(context), lit(true)).or(mayHaveShifted);
}
