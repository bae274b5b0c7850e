import { counted, JobFailure } from "#contract";
import { col, type DataFrame } from "#spark-connect";
import type { Reading } from "./layout.ts";
import type { RowsPlan } from "./planner.ts";
import { META } from "./rows.ts";
import { openSource, type Source } from "./source.ts";
import { unlessChanged } from "./sources/changes.ts";

const EXAMPLES = 5;

interface WholeSource {
  rows: DataFrame;
  columns: string[];
  /** The signs and codes of currencies that its amounts carry. */
  signs: string[];
}

/**
 * A source outside any job, copied into `scratch` so that it cannot change, with only the columns that it has. It
 * takes no bad row.
 */
export async function readWhole(reading: Reading): Promise<WholeSource> {
  const source = await openSource(reading);
  return unlessChanged(source.requireUnchanged, () => copyOf(source, reading));
}

async function copyOf(source: Source, reading: Reading): Promise<WholeSource> {
  const { input, lake, spark, scratch } = reading;
  const plan = (await source.thoroughPlan()) as RowsPlan;
  const names = Object.keys(input.columns);
  const judged = plan.rows.select(...names, META.cause, META.value, META.file, META.line);
  const rows = lake.files.read(spark, await lake.files.write(judged, `${scratch}/rows`, { isWorkingCopy: true }));
  const bad = rows.filter(col(META.cause).isNotNull());
  const examples = await bad.orderBy(META.file, META.line).limit(EXAMPLES).collect();
  if (examples.length === 0)
    return {
      rows: rows.select(...names),
      columns: names.filter((name) => !(name in plan.constants)),
      signs: plan.signs ?? [],
    };

  const lines = examples.map((row) => {
    const { reason, remedy } = source.causes[Number(row[META.cause])] ?? {};
    const place =
      row[META.file] === null ? input.name : `${source.shortNames[Number(row[META.file])]}, line ${row[META.line]}`;
    return `${place}: ${reason}${row[META.value] ? `: ${String(row[META.value]).slice(0, 300)}` : ""}. ${remedy}`;
  });
  throw new JobFailure(
    "bad_rows",
    [`${input.name} has ${counted(await bad.count(), "bad row")}.`, ...lines].join("\n"),
  );
}
