import { JobFailure, nameKey } from "#contract";
import { field } from "#definition";
import { type Column, lit, unionAll } from "#spark-connect";
import type { Layout } from "./layout.ts";
import type { SourceFile } from "./locate.ts";
import { withTrimmedText } from "./trimming.ts";
import { type Conventions, typed } from "./typing.ts";

export interface Snapshot {
  input: string;
  column: string;
  onOrBefore: string;
}

const DAYS_LISTED = 60;

/** Where folders name the snapshots, the files of the chosen one. The others are never opened. */
export function filesOfSnapshot(files: SourceFile[], snapshot: Snapshot): SourceFile[] {
  const folderOf = ({ partitions }: SourceFile): string | undefined =>
    Object.entries(partitions).find(([name]) => nameKey(name) === nameKey(snapshot.column))?.[1];
  if (files.every((file) => folderOf(file) === undefined)) return files;

  const dayOf = (file: SourceFile): string | null =>
    /^(\d{4})-?(\d\d)-?(\d\d)$/
      .exec(folderOf(file) ?? "")
      ?.slice(1)
      .join("-") ?? null;
  const chosen = choose(files.map(dayOf), snapshot);
  return files.filter((file) => dayOf(file) === chosen);
}

/** Where a column names the snapshots, the rows of the chosen one. */
export async function rowsOfSnapshot(
  layouts: Layout[],
  snapshot: Snapshot,
  conventions: Conventions,
): Promise<Layout[]> {
  const dayIn = (layout: Layout): Column | undefined => {
    const source = withTrimmedText(layout).columns.find(({ name }) => nameKey(name) === nameKey(snapshot.column));
    return source && typed(source, field.date(), conventions);
  };
  if (!layouts.some(dayIn)) return layouts;

  const dated = layouts.map((layout) => ({ layout, day: dayIn(layout) ?? lit(null).cast("date") }));
  // A ragged row's day may be in another cell. It stays, to be reported as the bad row that it is.
  const isRagged = ({ origin }: Layout): Column => origin?.raggedText.isNotNull() ?? lit(false);
  const days = await unionAll(
    dated.map(({ layout, day }) => layout.frame.filter(isRagged(layout).not()).select(day.alias("day"))),
  )
    .distinct()
    .collect();
  if (days.length === 0) return layouts;
  const chosen = lit(
    choose(
      days.map(({ day }) => day as string | null),
      snapshot,
    ),
  ).cast("date");
  return dated.map(({ layout, day }) => ({
    ...layout,
    frame: layout.frame.filter(day.eq(chosen).or(isRagged(layout))),
  }));
}

function choose(found: (string | null)[], { input, column, onOrBefore }: Snapshot): string {
  if (found.includes(null)) {
    throw new JobFailure(
      "no_snapshot",
      `In part of ${input}, ${column} is empty or not a day. Give every row its snapshot's day.`,
    );
  }
  const days = [...new Set(found as string[])].sort();
  const chosen = days.findLast((day) => day <= onOrBefore);
  if (chosen) return chosen;
  const more = days.length > DAYS_LISTED ? `, … ${days.at(-1)}` : "";
  throw new JobFailure(
    "no_snapshot",
    `${input} has no snapshot on or before ${onOrBefore}. It has: ${days.slice(0, DAYS_LISTED).join(", ")}${more}. Choose one with the param snapshot.`,
  );
}
