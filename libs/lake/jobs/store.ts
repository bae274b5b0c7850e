import { validate as isUuid } from "uuid";
import {
  type Caller,
  fitsFilter,
  hasEnded,
  type JobFilter,
  type JobStatus,
  LOCAL_USER,
  type Page,
  Refusal,
  sees,
} from "#contract";
import type { Place } from "#storage";
import type { LakeFiles } from "../files/files.ts";
import { layout } from "../files/layout.ts";
import { NumberedRecords } from "../files/numbered.ts";
import { newestFirst } from "./paging.ts";
import { DECISION, FOLLOW_UPS, type FollowUps, JOB, type JobRecord, type RecordedDecision } from "./records.ts";

/** Finds a page of the jobs that a caller may see, newest first. */
export interface JobLister {
  list(filter: JobFilter, caller: Caller): Promise<Page<JobRecord>>;
}

export class JobStore implements JobLister {
  constructor(private readonly files: LakeFiles) {}

  create(job: JobRecord): Promise<boolean> {
    return JOB.create(this.placeOf(job.status.id), job);
  }

  save(job: JobRecord): Promise<void> {
    return JOB.write(this.placeOf(job.status.id), job);
  }

  decisions(id: string): NumberedRecords<RecordedDecision> {
    return new NumberedRecords(this.files.at(layout.decisions(id)), DECISION);
  }

  async find(id: string): Promise<JobRecord | undefined> {
    const saved = isUuid(id) ? await JOB.read(this.placeOf(id)) : undefined;
    if (!saved) return undefined;
    // A worker that lost the job may still have saved its progress, so the decision to end it has the last word.
    const last = hasEnded(saved.status) ? undefined : await this.decisions(id).last();
    const job = last?.kind === "end" ? last.job : saved;
    if (hasEnded(job.status) && hasFollowUps(job.status)) {
      const { loads, webhooks } = (await this.followUps(id).last()) ?? job.status;
      Object.assign(job.status, { loads, webhooks });
    }
    return job;
  }

  /** To a caller, another book's job does not exist. */
  async get(id: string, caller: Caller = LOCAL_USER): Promise<JobRecord> {
    const job = await this.find(id);
    if (job && sees(caller, job.status.book)) return job;
    throw new Refusal("not_found", `There is no job ${JSON.stringify(id)}. \`cuadre jobs list\` shows them.`);
  }

  /** Oldest first: ids sort by the time of submission. */
  async ids(): Promise<string[]> {
    return (await this.files.at(layout.jobs).names(/^[\da-f-]+\.json$/)).map((name) => name.replace(".json", ""));
  }

  async list(filter: JobFilter, caller: Caller): Promise<Page<JobRecord>> {
    return newestFirst(await this.ids(), filter, async (id) => {
      const job = await this.find(id);
      return job && sees(caller, job.status.book) && fitsFilter(job.status, filter) ? job : undefined;
    });
  }

  /** They change after the job's end, which does not. The last record is how they stand. */
  followUps(id: string): NumberedRecords<FollowUps & { number: number }> {
    return new NumberedRecords(this.files.at(layout.followUps(id)), FOLLOW_UPS);
  }

  statusOf({ status, tables, deltaVersions }: JobRecord): JobStatus {
    const { summary, error, manifest, ...head } = status;
    const tableStatuses = Object.entries(tables).map(([name, { rows, folder }]) => {
      const version = deltaVersions[name] ?? null;
      const place = version === null ? folder : layout.deltaTable(status.book, status.type, name);
      return { name, rows, uri: this.files.at(place).location, version };
    });
    return { ...head, tables: tableStatuses, summary, error, manifest };
  }

  private placeOf(id: string): Place {
    return this.files.at(layout.jobs, `${id}.json`);
  }
}

export function hasFollowUps({ loads = [], webhooks = [] }: FollowUps): boolean {
  return loads.length + webhooks.length > 0;
}
