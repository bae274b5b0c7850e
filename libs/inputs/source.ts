import { JobFailure, type ManifestFile, type ManifestTable, type Warning } from "#contract";
import type { Context, Input } from "#definition";
import { allOf, type Column, coalesce, col, lit } from "#spark-connect";
import { gather } from "./gather.ts";
import type { Layout, Reading } from "./layout.ts";
import { type Mapped, mapColumns, nearMisses } from "./mapping.ts";
import { Planner, type RowsPlan } from "./planner.ts";
import { causesOf, META, type RowCause } from "./rows.ts";
import { isTable } from "./sources/kinds.ts";

export interface Source {
  /** Reads only plain spellings, and does no tidying. It is right unless it has a bad row or one that `isUntidy`. */
  quickPlan(): Promise<RowsPlan | undefined>;
  /** Settles how the source is written, and reads it so. Undefined where `quick` would give the same rows. */
  thoroughPlan(quick?: { hasUntidyRows: boolean }): Promise<RowsPlan | undefined>;
  isInScope: Column;
  causes: RowCause[];
  /** Of the files and tables, in the order that `META.file` counts them. */
  names: string[];
  /** The number of rows, where Node has parsed or counted them all. */
  knownRows: number;
  manifest: { files: ManifestFile[]; tables?: ManifestTable[] };
  warnings: Warning[];
  /** Files read in place are scanned several times, so figures from one that changed meanwhile would be a mix. */
  requireUnchanged(): Promise<void>;
}

/** Finds an input's files and tables, and plans their reading as typed rows. */
export async function openSource(reading: Reading): Promise<Source> {
  const { input, spec, context } = reading;
  const { found, layouts } = await gather(reading);
  const mapped = layouts.map((layout) => mapColumns(input, spec, layout));
  const planner = new Planner(layouts, reading);
  const files = found.flatMap((source) => (isTable(source) ? (source.files ?? []) : source.manifest));
  const tables = found.flatMap((source) => (isTable(source) && !source.files ? source.manifest : []));
  return {
    quickPlan: () => planner.quick(),
    thoroughPlan: (quick) => planner.thorough(quick),
    isInScope: scopeOf(input, context),
    causes: causesOf(reading),
    names: found.map(({ manifest }) => manifest.name),
    knownRows: layouts.flatMap(({ parts }) => parts).reduce((total, { detected }) => total + (detected.rows ?? 0), 0),
    manifest: { files, ...(tables.length > 0 && { tables }) },
    warnings: [...warningsOfNames(input, mapped), ...warningsOfNoRows(input, layouts)],
    async requireUnchanged() {
      for (const source of found) {
        if (!("place" in source) || source.manifest.modifiedAt === undefined) continue;
        const { name, bytes, modifiedAt } = source.manifest;
        const now = await source.place.facts();
        if (now?.bytes === bytes && now.modifiedAt === modifiedAt) continue;
        throw new JobFailure("input_changed", `${name} changed while the job read it. Run the job again.`);
      }
    },
  };
}

/** A value that did not read, or may have shifted, cannot put its row out of scope. */
function scopeOf({ scope, columns }: Input, context: Context): Column {
  if (!scope) return lit(true);
  const dates = Object.entries(columns).filter(([, { kind }]) => kind === "date" || kind === "timestamp");
  const mayHaveShifted = allOf([col(META.isRagged), ...dates.map(([name]) => col(name).isNull())]);
  return coalesce(scope(context), lit(true)).or(mayHaveShifted);
}

export function warningsOfNames(input: Input, mapped: Mapped[]): Warning[] {
  const messages = mapped
    .flatMap((layout) => nearMisses(input, layout))
    .map(({ theirs, ours }) => `${input.name}: "${theirs}" was not read. If it is ${ours}, say so under \`columns\`.`);
  return [...new Set(messages)].map((message) => ({ code: "ignored_column", message, count: 1 }));
}

function warningsOfNoRows({ name }: Input, layouts: Layout[]): Warning[] {
  const isEmpty = layouts.every(({ parts }) => parts.every(({ detected }) => detected.rows === 0));
  return isEmpty ? [{ code: "empty_input", message: `${name} has no rows.`, count: 1 }] : [];
}
