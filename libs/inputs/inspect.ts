import { type Inspection, JobFailure } from "#contract";
import { mustBePresent } from "#definition";
import { toJsonRow } from "#engine";
import { col, count, named, type Row } from "#spark-connect";
import { currenciesIn, requireOneCurrency } from "./currency-column.ts";
import { gather } from "./gather.ts";
import type { Mapped, Reading } from "./layout.ts";
import { mapColumns, unusedColumns } from "./mapping.ts";
import { Planner, type RowsPlan } from "./planner.ts";
import { causesOf, META } from "./rows.ts";
import { requireUnchanged, unlessChanged } from "./sources/changes.ts";
import { warningsOfLines, warningsOfNames, warningsOfSkipped } from "./warnings.ts";

type ColumnMapping = Inspection["mappings"][number]["columns"][number];
type InspectedRow = Inspection["rows"][number];

/** Reads a source as its job would, but with no period: every row counts, not only the job's. */
export async function inspectSource(whole: Reading, rowsShown: number): Promise<Inspection> {
  const reading = { ...whole, input: { ...whole.input, snapshot: undefined, within: undefined } };
  const inspection: Inspection = { files: [], mappings: [], rows: [], badRows: [], warnings: [], error: null };
  try {
    const { found, layouts } = await gather(reading);
    const parts = layouts.flatMap((layout) => layout.parts).sort((a, b) => a.number - b.number);
    inspection.files = parts.map(({ name, detected }) => ({ name, ...detected }));

    inspection.mappings = layouts.map((layout) => describeMapping(mapColumns(layout, lenient(reading)), reading));
    const mapped = layouts.map((layout) => mapColumns(layout, reading));
    inspection.warnings = [
      ...warningsOfSkipped(reading.input, found),
      ...warningsOfNames(reading.input, mapped),
      ...warningsOfLines(layouts, found, reading),
    ];

    inspection.warnings.push(...found.flatMap(({ warnings = [] }) => warnings));

    const check = (): Promise<void> => requireUnchanged(found);
    const plan = (await unlessChanged(check, () => new Planner(layouts, reading).thorough())) as RowsPlan;
    inspection.files = parts.map(({ name, number, detected }) => ({
      name,
      ...detected,
      ...plan.spellings?.get(number),
    }));
    const names = found.map(({ manifest }) => manifest.name);
    await unlessChanged(check, async () => {
      Object.assign(inspection, await describeRows(plan, names, reading, rowsShown));
      const goodRows = plan.rows.filter(col(META.cause).isNull());
      const inColumn = META.currency in plan.constants ? [] : await currenciesIn(goodRows);
      requireOneCurrency(reading.input, [...inColumn, ...(plan.signs ?? [])]);
    });
    return inspection;
  } catch (error) {
    if (error instanceof JobFailure) return { ...inspection, error: error.report };
    throw error;
  }
}

/** Whoever must mend a mapping needs to see it most when a column is missing. */
function lenient(reading: Reading): Reading {
  const columns = Object.entries(reading.input.columns).map(([name, field]) => [name, { ...field, optional: true }]);
  return { ...reading, input: { ...reading.input, columns: Object.fromEntries(columns) } };
}

function describeMapping(mapped: Mapped, { input, spec }: Reading): Inspection["mappings"][number] {
  const columns = Object.entries(input.columns).map(([name, field]): ColumnMapping => {
    const source = mapped.sources.get(name);
    const isConstant = source?.isFixed && !(source.name in mapped.layout.partitions);
    if (source && !isConstant) return { name, type: field.kind, from: source.name };
    const otherwise = isConstant
      ? `the constant ${spec.constants?.[name]}`
      : field.default && `the default ${field.default}`;
    return { name, type: field.kind, from: null, otherwise: otherwise ?? (mustBePresent(field) ? "missing" : "empty") };
  });
  return { files: mapped.layout.parts.map(({ name }) => name), columns, unused: unusedColumns(mapped).filter(Boolean) };
}

async function describeRows(
  { rows }: RowsPlan,
  names: string[],
  reading: Reading,
  rowsShown: number,
): Promise<Pick<Inspection, "rows" | "rowCount" | "badRows">> {
  const causes = causesOf(reading);
  const own = Object.keys(reading.input.columns);
  const reasonOf = (cause: unknown): string => String(causes[Number(cause)]?.reason);
  const shown = rows.select(...own, META.file, META.line, META.cause, META.value);
  const inOrder = [META.file, META.line, ...reading.input.key];
  const described = (row: Row): InspectedRow => ({
    ...(row[META.file] !== null && { file: names[Number(row[META.file])], line: Number(row[META.line]) }),
    values: toJsonRow(Object.fromEntries(own.map((name) => [name, row[name] ?? null]))),
    ...(row[META.cause] !== null && {
      problem: { reason: reasonOf(row[META.cause]), value: String(row[META.value] ?? "") },
    }),
  });

  const counts = await rows
    .groupBy(META.cause)
    .agg(...named({ rows: count() }))
    .orderBy(META.cause)
    .collect();
  const badRows: Inspection["badRows"] = [];
  for (const { [META.cause]: cause, rows: total } of counts.filter((row) => row[META.cause] !== null)) {
    const first = await shown
      .filter(col(META.cause).eq(Number(cause)))
      .orderBy(...inOrder)
      .first();
    badRows.push({ reason: reasonOf(cause), count: Number(total), first: described(first ?? {}) });
  }
  return {
    rows: (
      await shown
        .orderBy(...inOrder)
        .limit(rowsShown)
        .collect()
    ).map(described),
    rowCount: counts.reduce((total, row) => total + Number(row.rows), 0),
    badRows,
  };
}
