import { join, relative } from "node:path";
import { hasEnded, urisIn } from "#contract";
import type { PublicationLog } from "./book/log.ts";
import { FOLDER_NAME, layout, SCRATCH } from "./files/layout.ts";
import type { JobRecord } from "./jobs/records.ts";
import { UPLOAD_SCHEME } from "./jobs/uploads.ts";
import type { Lake } from "./lake.ts";

export interface Pruned {
  /** Jobs that were never published, and whose files went. Their records stay. */
  jobs: string[];
  /** As `book/upload:id`. */
  uploads: string[];
  /** What crashes left: abandoned attempts, working copies and half-sent uploads. Relative to the lake. */
  leftovers: string[];
}

interface PruneOptions {
  /** Only what is older goes. */
  before: Date;
  dryRun: boolean;
}

/** An upload's bytes are stored before its record, so a young file without one may still be arriving. */
const ARRIVAL_MS = 3_600_000;
/** No comparison or inspection uses its working folder for longer. */
const DAY_MS = 86_400_000;

/** Removes the files that no publication or proposal, present or past, and no unfinished job needs. Safe beside a running service. */
export async function prune(lake: Lake, { before, dryRun }: PruneOptions): Promise<Pruned> {
  const { files, jobs } = lake;
  const pruned: Pruned = { jobs: [], uploads: [], leftovers: [] };
  const seen = new Set<string>();
  const wholeLogs = new Set<PublicationLog>();
  const uploadsInUse = new Set<string>();
  const isBefore = (time: string | null | undefined, limit = +before): boolean => Date.parse(time ?? "") < limit;

  async function removeLeftover(path: string): Promise<void> {
    pruned.leftovers.push(path);
    if (!dryRun) await files.at(path).remove();
  }

  async function pruneJob(job: JobRecord): Promise<void> {
    const { id, book, type, finishedAt, prunedAt, manifest } = job.status;
    const isOld = hasEnded(job.status) && isBefore(finishedAt);
    const log = lake.publications(book, type);
    const history = await log.read();
    const wasProposed = history.entries.some((entry) => entry.kind === "proposal" && entry.jobs.includes(id));
    const kept = history.ofJob(id) ?? (wasProposed ? job : undefined);
    if (kept || !isOld) {
      for (const uri of urisIn(manifest.request.inputs)) uploadsInUse.add(`${book}/${uri}`);
    }
    if (!isOld) return;
    if (kept) return pruneAttempts(id, kept);
    // A log that has lost this job's record must not cost the job its files too.
    if (!wholeLogs.has(log)) await lake.wholeHistory(book, type).then(() => wholeLogs.add(log));
    if (!prunedAt) pruned.jobs.push(id);
    if (dryRun) return;
    // Marked first, so that its readers are told that it was pruned, and not that it is damaged.
    if (!prunedAt) await jobs.save({ ...job, status: { ...job.status, prunedAt: new Date().toISOString() } });
    await files.at(layout.jobFiles(id)).remove();
  }

  async function pruneAttempts(jobId: string, { tables, steps }: Pick<JobRecord, "tables" | "steps">): Promise<void> {
    const needed = Object.values({ ...steps, ...tables }).map(({ folder }) => folder);
    for (const name of await files.at(layout.jobFiles(jobId)).names(FOLDER_NAME)) {
      const attempt = join(layout.jobFiles(jobId), name);
      if (needed.every((folder) => relative(attempt, folder).startsWith(".."))) await removeLeftover(attempt);
      else if ((await files.at(attempt).names(FOLDER_NAME)).includes(SCRATCH))
        await removeLeftover(join(attempt, SCRATCH));
    }
  }

  async function pruneUploads(book: string): Promise<void> {
    const folder = layout.uploads(book);
    const names = await files.at(folder).names(/./);
    const timeOf = async (name: string): Promise<string | undefined> =>
      (await files.at(folder, name).facts())?.modifiedAt;
    const recorded = new Set<string | undefined>();
    for (const name of names.filter((other) => other.endsWith(".json"))) {
      const uri = UPLOAD_SCHEME + name.replace(".json", "");
      recorded.add((await lake.uploads.find(book, uri))?.file).add(join(folder, name));
      if (uploadsInUse.has(`${book}/${uri}`) || !isBefore(await timeOf(name))) continue;
      pruned.uploads.push(`${book}/${uri}`);
      if (!dryRun) await lake.uploads.remove(book, uri);
    }
    for (const name of names.filter((other) => !recorded.has(join(folder, other)))) {
      if (isBefore(await timeOf(name), Math.min(+before, Date.now() - ARRIVAL_MS)))
        await removeLeftover(join(folder, name));
    }
  }

  async function pruneUnseenJobs(): Promise<void> {
    for (const id of (await jobs.ids()).filter((other) => !seen.has(other))) {
      seen.add(id);
      await pruneJob(await jobs.get(id));
    }
  }

  for (const name of await files.at(layout.scratches).names(/^\d{13}-/)) {
    if (Number.parseInt(name, 10) < Math.min(+before, Date.now() - DAY_MS))
      await removeLeftover(join(layout.scratches, name));
  }
  await pruneUnseenJobs();
  for (const book of await files.at(layout.uploads()).names(FOLDER_NAME)) {
    // A job that was submitted meanwhile may need an old upload.
    await pruneUnseenJobs();
    await pruneUploads(book);
  }
  return pruned;
}
