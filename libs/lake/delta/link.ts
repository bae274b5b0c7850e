import { randomUUID } from "node:crypto";
import { DiskPlace, type Place } from "#storage";
import type { PeriodRows } from "../book/period-rows.ts";
import type { LakeFiles } from "../files/files.ts";
import { PlainDeltaTable } from "./plain-table.ts";
import type { Snapshot } from "./snapshot.ts";
import { commitFile } from "./tables.ts";

interface Target {
  table: Place;
  /** The latest that the caller has seen. */
  version: number;
  /** Spares replaying the log, if it is of that version. */
  snapshot?: Snapshot;
  retentionDays: number;
  note: string;
}

/** It takes a disk, and a whole period from one job in no finer partitions. Anything else is left to the engine. */
export function mayLink(table: Place, { own, parts, shape, hidesColumn }: PeriodRows): table is DiskPlace {
  const fitsAsItIs = !own || (Boolean(own.hasJobId) && !hidesColumn);
  return table instanceof DiskPlace && !parts && shape.partitionBy.length === 0 && fitsAsItIs;
}

/** Gives a Delta table the very files that were checked, as hard links, in no time at any size. */
export async function linkIntoDelta(
  files: LakeFiles,
  rows: PeriodRows,
  { table, version, snapshot, retentionDays, note }: Target,
): Promise<"committed" | "overtaken" | "unfit"> {
  const { latest, own } = rows;
  if (!mayLink(table, rows)) return "unfit";
  const fields = [...rows.fields, { name: "period", type: "string" }, { name: "job_id", type: "string" }];
  const delta = await PlainDeltaTable.at(table, version, { fields, partitionBy: "period", retentionDays }, snapshot);
  if (!delta) return "unfit";

  const sources = own ? await files.filesOf(own) : [];
  const linked = sources.map((source) => ({ ...source, path: `period=${latest.period}/part-${randomUUID()}.parquet` }));
  const unlink = (): Promise<unknown> => Promise.allSettled(linked.map(({ path }) => table.child(path).remove()));
  try {
    for (const { path, file } of linked) await table.child(path).linkTo(file);
    if (await delta.replace(latest.period, linked, note)) return "committed";
  } catch (error) {
    // A commit that exists may be this one, whatever failed after it, and then it needs its links.
    if (!(await commitFile(table, version + 1).facts())) await unlink();
    throw error;
  }
  await unlink();
  return "overtaken";
}
