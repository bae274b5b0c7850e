import type { History, Publication, PublicationLog } from "#lake";
import type { SparkSession } from "#spark-connect";
import { hasEarlierChanged } from "../compute/earlier-periods.ts";
import { conflictWithClosing } from "../publish/closed-periods.ts";
import { publishingLock } from "../publish/lock.ts";
import { nextPublication } from "../publish/publication.ts";
import { partsLeftTo } from "../publish/superseded.ts";
import { attempt } from "./attempt.ts";
import type { RunningJob } from "./environment.ts";
import { PUBLISHING } from "./step-names.ts";

/** Makes a checked job its period's current one, and brings the Delta tables into line. `begun` is finished instead. */
export async function publish(job: RunningJob, begun?: Publication): Promise<void> {
  const { lake, engine, lease, tracker } = job;
  const log = lake.publications(tracker.status.book, tracker.status.type);
  let recorded = begun && (await record(job, log, begun));

  async function underLock(spark: SparkSession): Promise<void> {
    const delta = lake.deltaCopy(log);
    while (!recorded) {
      await lake.wholeHistory(log.book, log.type);
      // The last publication's worker may have died between its record and Delta.
      const publication = await prepare(job, await delta.catchUp(spark), spark);
      if (!publication) return;
      await delta.requireWritable(publication, spark);
      job.signal.throwIfAborted();
      recorded = await record(job, log, publication);
    }
    const { number, period } = recorded;
    await tracker.step(PUBLISHING, lease.lost, async () => {
      await delta.catchUp(spark);
      tracker.record.deltaVersions = (await log.receiptOf(number)) ?? {};
      if ((await log.read()).until(number).closingOf(period).proposal) await lake.audit(log.book).catchUp();
    });
  }

  // Only losing the job stops this session, because publishing, once begun, finishes.
  const session = { signal: lease.lost, sessionId: lease.sessionId("publish") };
  await job.exclusively(
    publishingLock(log),
    () => engine.withSession(underLock, session),
    recorded ? lease.lost : job.signal,
  );
}

/** Undefined where a closing step took the number, or another job did because the lock was lost. */
async function record(
  job: RunningJob,
  log: PublicationLog,
  publication: Publication,
): Promise<Publication | undefined> {
  const { lease, tracker } = job;
  await lease.decide({ kind: "publish", publication, job: tracker.record });
  if (!(await log.append(publication))) return undefined;
  tracker.update({ published: true });
  return publication;
}

/** The publication that would follow `history`. Undefined where a newer job has left it nothing to publish. */
async function prepare(job: RunningJob, history: History, spark: SparkSession): Promise<Publication | undefined> {
  const { definition, lake, tracker, signal } = job;
  const { manifest } = tracker.status;
  const { request } = manifest;
  const conflict = conflictWithClosing(request, definition, history);
  if (conflict) throw conflict;
  const left = partsLeftTo(definition, tracker.status, history);
  // An earlier period was published meanwhile. Doing the job again here checks it against what is now in force.
  if (left.isAny && hasEarlierChanged(definition, manifest, history)) await attempt(job, history);
  if (left.warning) tracker.warn(left.warning);
  if (!left.isAny) return tracker.step(PUBLISHING, signal, async () => undefined);
  return nextPublication(definition, tracker, left.parts, { history, lake, spark });
}
