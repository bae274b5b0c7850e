// A source may hold a copy of its rows for each day, of which a job reads one.
import { JobFailure, nameKey } from "#contract";
import { field } from "#definition";
import { type Column, lit, unionAll } from "#spark-connect";
import type { Layout, Mapped, Reading } from "./layout.ts";
import { SNAPSHOT_COLUMN } from "./mapping.ts";
import type { FileOrTable } from "./sources/kinds.ts";
import { conventionsOf, typed } from "./values/typing.ts";

const DAYS_LISTED = 60;

/** Where folders name the snapshots, the files of the chosen one. The others are never opened. */
export function ofSnapshotFolder(found: FileOrTable[], reading: Reading): FileOrTable[] {
  const { snapshot } = reading.input;
  const folderOf = ({ partitions }: FileOrTable): string | undefined =>
    Object.entries(partitions).find(([name]) => snapshot && nameKey(name) === nameKey(snapshot.column))?.[1];
  if (found.every((source) => folderOf(source) === undefined)) return found;

  const dayOf = (source: FileOrTable): string | null =>
    /^(\d{4})-?(\d\d)-?(\d\d)$/
      .exec(folderOf(source) ?? "")
      ?.slice(1)
      .join("-") ?? null;
  const chosen = choose(found.map(dayOf), reading);
  return found.filter((source) => dayOf(source) === chosen);
}

/** Where only a column names the snapshots, the rows of the chosen one. Undefined on giving up. */
export async function ofSnapshotColumn(
  all: Mapped[],
  reading: Reading,
  onUnreadDay: "give up" | "fail",
): Promise<Mapped[] | undefined> {
  if (!all.some(({ sources }) => sources.has(SNAPSHOT_COLUMN))) return all;
  const dayIn = ({ sources }: Mapped): Column => {
    const source = sources.get(SNAPSHOT_COLUMN);
    return source ? typed(source, field.date(), conventionsOf(reading)) : lit(null).cast("date");
  };
  // A ragged row's day may be in another cell. It stays, to be reported as the bad row that it is.
  const isRagged = ({ origin }: Layout): Column => origin?.raggedText.isNotNull() ?? lit(false);
  const frames = all.map((mapped) =>
    mapped.layout.frame.filter(isRagged(mapped.layout).not()).select(dayIn(mapped).alias("day")),
  );
  const days = (await unionAll(frames).distinct().collect()).map(({ day }) => day as string | null);
  if (days.length === 0) return all;
  if (days.includes(null) && onUnreadDay === "give up") return undefined;

  const chosen = lit(choose(days, reading)).cast("date");
  return all.map((mapped) => {
    const { layout } = mapped;
    return {
      ...mapped,
      layout: { ...layout, frame: layout.frame.filter(dayIn(mapped).eq(chosen).or(isRagged(layout))) },
    };
  });
}

function choose(found: (string | null)[], { input: { name, snapshot }, context }: Reading): string {
  if (found.includes(null)) {
    throw new JobFailure(
      "no_snapshot",
      `In part of ${name}, ${snapshot?.column} is empty or not a day. Give every row its snapshot's day.`,
    );
  }
  const onOrBefore = String(snapshot?.onOrBefore(context));
  const days = [...new Set(found as string[])].sort();
  const chosen = days.findLast((day) => day <= onOrBefore);
  if (chosen) return chosen;
  const more = days.length > DAYS_LISTED ? `, … ${days.at(-1)}` : "";
  throw new JobFailure(
    "no_snapshot",
    `${name} has no snapshot on or before ${onOrBefore}. It has: ${days.slice(0, DAYS_LISTED).join(", ")}${more}. Choose one with the param snapshot.`,
  );
}
