import { type Caller, EVERY_BOOK, fitsFilter, hasEnded, type JobFilter, type Page, sees } from "#contract";
import type { JobLister, JobRecord, Lake } from "#lake";
import { cancelJob, RUN_STOPPED } from "#pipeline";
import type { JobQueue } from "#queue";

const READS_AT_ONCE = 32;

export interface RecoveryOptions {
  lake: Lake;
  queue: JobQueue;
  /** A lone run's job that is older than this has lost its command. */
  jobMinutes: number;
  onUnreadable(jobId: string, error: unknown): void;
}

/** Keeps Redis in step with the lake: every job is in the index, and every unfinished one in the queue. */
export class Recovery implements JobLister {
  /** Of Redis, when this process last compared all of it. */
  private sweptEpoch?: string;

  constructor(private readonly options: RecoveryOptions) {}

  /** False until the first sweep, and again after Redis was emptied or restarted. */
  async isInStep(): Promise<boolean> {
    const { queue } = this.options;
    return (await queue.ask(queue.index.epoch())) === this.sweptEpoch;
  }

  /** Any number of processes may sweep at once. Gives the number of jobs that it queued. */
  async sweep(): Promise<number> {
    const { lake, queue, onUnreadable } = this.options;
    const epoch = await queue.ask(queue.index.epoch());
    // Redis is read first, so that a job that is submitted meanwhile is not taken for one that the lake lacks.
    const [indexed, queued] = await Promise.all([queue.index.all(), queue.ids()]);
    const stored = new Set(await lake.jobs.ids());
    for (const entry of indexed.values()) if (!stored.has(entry.id)) await queue.index.remove(entry);

    const doubtful = [...stored].filter((id) => {
      const entry = indexed.get(id);
      return !entry || !(hasEnded(entry) || queued.has(id));
    });
    let count = 0;
    while (doubtful.length > 0) {
      const reads = doubtful
        .splice(0, READS_AT_ONCE)
        .map((id) => this.read(id).catch((error) => onUnreadable(id, error)));
      const writes = (await Promise.all(reads)).map((found) => {
        if (!found) return undefined;
        if (!found.isDue) return queue.index.put(found.job.status);
        count++;
        return queue.add(found.job.status);
      });
      await Promise.all(writes);
    }
    this.sweptEpoch = epoch;
    return count;
  }

  /** From the index where it can be trusted, and otherwise, more slowly, from the lake. */
  async list(filter: JobFilter, caller: Caller): Promise<Page<JobRecord>> {
    const { lake } = this.options;
    const ids = await this.findInIndex(filter, caller).catch(() => undefined);
    if (!ids) return lake.jobs.list(filter, caller);
    const page = ids.slice(0, filter.limit);
    const jobs = await Promise.all(page.map((id) => lake.jobs.find(id)));
    return {
      items: jobs.flatMap((job) => (job && fitsFilter(job.status, filter) ? job : [])),
      next: ids.length > page.length ? String(page.at(-1)) : null,
    };
  }

  private async findInIndex(filter: JobFilter, caller: Caller): Promise<string[] | undefined> {
    const { queue } = this.options;
    if (!(await this.isInStep())) return undefined;
    const books = filter.book !== undefined || sees(caller, EVERY_BOOK) ? [filter.book] : [...new Set(caller.books)];
    const byBook = books.map((book) => queue.index.find({ ...filter, book }, filter.limit + 1, filter.cursor));
    return (await queue.ask(Promise.all(byBook))).flat().sort().reverse();
  }

  private async read(id: string): Promise<{ job: JobRecord; isDue: boolean }> {
    const { lake, jobMinutes } = this.options;
    let job = await lake.jobs.get(id);
    if (job.isLone && !hasEnded(job.status)) {
      if (Date.now() - Date.parse(job.status.submittedAt) < 2 * jobMinutes * 60_000) return { job, isDue: false };
      job = await cancelJob(id, RUN_STOPPED, lake);
    }
    return { job, isDue: !hasEnded(job.status) };
  }
}
