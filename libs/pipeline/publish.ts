import { QUARANTINE_TABLE } from "#definition";
import type { History, Publication } from "#lake";
import type { SparkSession } from "#spark-connect";
import { attempt, earlierJobs, PUBLISHING, type RunningJob } from "./attempt.ts";
import { stalePeriods } from "./stale.ts";

/** Makes a checked job its period's current one, and brings the Delta tables into line. Safe to repeat. */
export async function publish(job: RunningJob): Promise<void> {
  const { lake, engine, tracker, signal } = job;
  const { id, book, type } = tracker.status;
  const log = lake.publications(book, type);

  await job.exclusively(
    `${book}/${type}`,
    async () => {
      const history = await log.read();
      const recorded = history.publications.find(({ jobId }) => jobId === id);
      // An earlier period was published meanwhile. Doing the job again here checks it against what is now in force.
      if (!recorded && String(earlierJobs(job, history)) !== String(tracker.status.manifest.earlierJobs)) {
        await attempt(job, history);
      }
      // The session has no signal, because publishing, once begun, finishes.
      await tracker.step(PUBLISHING, signal, () =>
        engine.withSession(async (spark) => {
          const publication = recorded ?? (await record(job, history, spark));
          tracker.update({ published: true });
          tracker.record.deltaVersions = await log.copyToDelta(spark, publication, history);
        }),
      );
    },
    signal,
  );
}

async function record(job: RunningJob, history: History, spark: SparkSession): Promise<Publication> {
  const { definition, lake, tracker } = job;
  const { id, book, type, period, manifest } = tracker.status;
  const log = lake.publications(book, type);

  // Its worker may have died between the record and Delta.
  const last = history.publications.at(-1);
  if (last) await log.copyToDelta(spark, last, history);

  const inParts = definition.publishedInParts;
  const publication: Publication = {
    number: history.nextNumber,
    jobId: id,
    period,
    publishedAt: new Date().toISOString(),
    parts: inParts && { column: inParts.column, values: [...inParts.parts(manifest.request.params)] },
    tables: tracker.record.tables,
    steps: tracker.record.steps,
    stale: [],
  };
  publication.stale = await stalePeriods(job, history.with(publication), spark);
  if (publication.stale.length > 0) {
    const message = `These later periods no longer open as this one closes: ${publication.stale.join(", ")}. Run them again, in order.`;
    tracker.warn({ code: "stale_periods", message, count: publication.stale.length });
  }

  warnOfEmptiedTables(job, history.of(period).at(-1));

  await tracker.flush();
  job.signal.throwIfAborted();
  if (!(await log.append(publication))) throw new PublicationRace();
  return publication;
}

function warnOfEmptiedTables({ tracker }: RunningJob, replaced?: Publication): void {
  const emptied = Object.entries(replaced?.tables ?? {})
    .filter(([name, { rows }]) => rows > 0 && name !== QUARANTINE_TABLE && !(name in tracker.record.tables))
    .map(([name]) => name);
  if (emptied.length === 0) return;
  const message = `The job that this one replaces built ${emptied.join(", ")}. This one does not, so the period now has no rows there.`;
  tracker.warn({ code: "emptied_tables", message, count: emptied.length });
}

/** Another publication took the number, so the lock was lost or not shared. The job is tried again. */
export class PublicationRace extends Error {
  constructor() {
    super("Another job of this book was published at the same moment.");
  }
}
