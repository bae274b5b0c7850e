import type { Engine } from "#engine";
import type { Lake, PublicationLog } from "#lake";
import { type Exclusively, publishingLock } from "./lock.ts";

/** Undoes what a worker committed to Delta after it had lost its job. Says whether there was anything to mend. */
export async function repairDelta(
  { lake, engine, exclusively }: { lake: Lake; engine: Engine; exclusively: Exclusively },
  log: PublicationLog,
  signal: AbortSignal,
): Promise<boolean> {
  const delta = lake.deltaCopy(log);
  if (!(await delta.isBehind())) return false;
  const repair = async (): Promise<boolean> => {
    // It may only have been a publication in progress.
    if (!(await delta.isBehind())) return false;
    await engine.withSession((spark) => delta.catchUp(spark), { signal });
    return true;
  };
  return exclusively(publishingLock(log), repair, signal);
}
