import { messageOf } from "#contract";
import type { Place } from "#storage";
import {
  type Action,
  type AddAction,
  damagedLog,
  isPlain,
  type MetaData,
  type Protocol,
  readActions,
} from "./actions.ts";
import { COMMITS_PER_CHECKPOINT, checkpointVersions, readCheckpoint, writeCheckpoint } from "./checkpoints.ts";
import { commitFile, deltaVersions } from "./tables.ts";

/** What a Delta table's log adds up to. */
export interface Snapshot {
  version: number;
  protocol: Protocol;
  metaData: MetaData;
  files: AddAction[];
  /** All that a checkpoint of it must hold. */
  actions: Action[];
}

/**
 * The table as of `version`, or its latest. Undefined where there is none, or where only an engine can read it: its
 * first commits were cleaned up, and its checkpoints are of a kind that Cuadre does not know.
 */
export async function readSnapshot(table: Place, version?: number): Promise<Snapshot | undefined> {
  const versions = await deltaVersions(table);
  const last = version ?? versions.at(-1);
  if (last === undefined || last < 0) return undefined;
  const { classic, hasOthers } = await checkpointVersions(table);
  const checkpoint = classic.findLast((own) => own <= last) ?? -1;
  if (hasOthers && !versions.includes(checkpoint + 1) && checkpoint < last) return undefined;

  // A later action replaces an earlier one on the same subject, as a removal does the addition of its file.
  const state = new Map<string, Action>();
  const apply = (actions: Action[]): void => {
    for (const action of actions.toSorted((a, b) => Number(Boolean(a.add)) - Number(Boolean(b.add)))) {
      const { add, remove, txn, protocol, metaData } = action;
      const path = (add ?? remove)?.path;
      const subject =
        (path && `file ${path}`) ?? (txn && `txn ${txn.appId}`) ?? (protocol && "protocol") ?? (metaData && "metaData");
      if (subject) state.set(subject, action);
    }
  };
  if (checkpoint >= 0) apply(await readCheckpoint(table, checkpoint));
  for (let number = checkpoint + 1; number <= last; number++) apply(await readActions(table, number));

  const [protocol, metaData, actions] = [
    state.get("protocol")?.protocol,
    state.get("metaData")?.metaData,
    [...state.values()],
  ];
  if (!protocol || !metaData) throw damagedLog(table, commitFile(table, 0), "is cut short");
  return { version: last, protocol, metaData, files: actions.flatMap(({ add }) => add ?? []), actions };
}

/** A checkpoint only saves readers time, so one that cannot be written now is left for the next commit. */
export async function checkpointIfDue(table: Place): Promise<void> {
  const write = async (): Promise<void> => {
    const [versions, { classic }] = await Promise.all([deltaVersions(table), checkpointVersions(table)]);
    if (Number(versions.at(-1)) - (classic.at(-1) ?? 0) < COMMITS_PER_CHECKPOINT) return;
    const snapshot = await readSnapshot(table);
    if (snapshot && isPlain(snapshot.protocol, snapshot.metaData))
      await writeCheckpoint(table, snapshot.version, snapshot.actions);
  };
  await write().catch((error: unknown) => {
    process.emitWarning(`No checkpoint was written for the Delta table ${table.location}. ${messageOf(error)}`);
  });
}
