import { randomUUID } from "node:crypto";
import { DiskPlace, type Place } from "#storage";
import type { PeriodRows } from "../book/period-rows.ts";
import type { LakeFiles } from "../files/files.ts";
import { type DeltaFile, PlainDeltaTable } from "./plain-table.ts";

interface Target {
  table: Place;
  /** The latest that the caller has seen. */
  version: number;
  retentionDays: number;
  note: string;
}

/**
 * Gives a Delta table the very files that were checked, as hard links, in no time at any size. That takes a disk, and a
 * whole period from one job in no finer partitions. Anything else is left to the engine.
 */
export async function linkIntoDelta(
  files: LakeFiles,
  rows: PeriodRows,
  { table, version, retentionDays, note }: Target,
): Promise<"committed" | "overtaken" | "unfit"> {
  const { latest, shape, own } = rows;
  const fitsAsItIs = !own || (own.hasJobId && !rows.hidesColumn);
  if (!(table instanceof DiskPlace) || rows.parts || shape.partitionBy.length > 0 || !fitsAsItIs) return "unfit";
  const fields = [...rows.fields, { name: "period", type: "string" }, { name: "job_id", type: "string" }];
  const delta = await PlainDeltaTable.at(table, version, { fields, partitionBy: "period", retentionDays });
  if (!delta) return "unfit";

  const linked: DeltaFile[] = [];
  for (const { file, ...facts } of own?.rows ? await files.partsOf(own.folder) : []) {
    const path = `period=${latest.period}/part-${randomUUID()}.parquet`;
    await table.child(path).linkTo(file);
    linked.push({ path, ...facts });
  }
  // An emptied or damaged folder must not be published as a shorter table.
  const found = linked.reduce((total, file) => total + file.rows, 0);
  if (found !== (own?.rows ?? 0)) throw new Error(`${own?.folder} had ${own?.rows} rows, and now has ${found}.`);
  if (await delta.replace(latest.period, linked, note)) return "committed";
  await Promise.all(linked.map(({ path }) => table.child(path).remove()));
  return "overtaken";
}
