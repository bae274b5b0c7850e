import type { PublicationLog } from "#lake";
import type { Environment } from "../lifecycle/environment.ts";
import { publishingLock } from "../lifecycle/publishing.ts";

/** Undoes what a worker committed to Delta after it had lost its job. Says whether there was anything to mend. */
export async function repairDelta(
  { lake, engine, exclusively }: Environment,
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
