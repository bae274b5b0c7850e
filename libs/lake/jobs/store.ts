import { validate as isUuid } from "uuid";
import {
  type Caller,
  fitsFilter,
  hasEnded,
  type JobFilter,
  type JobStatus,
  type JsonRow,
  LOCAL_USER,
  type Page,
  Refusal,
  sees,
} from "#contract";
import type { Place } from "#storage";
import type { Publication } from "../book/history.ts";
import type { LakeFiles, StoredRows, StoredTable } from "../files/files.ts";
import { layout } from "../files/layout.ts";
import { NumberedRecords } from "../files/numbered.ts";
import { createRecord, readRecord, writeRecord } from "../files/records.ts";
import { newestFirst } from "./paging.ts";

/** An input's typed rows. Where it is the job's working copy, it also has those that were bad or out of scope. */
export interface KeptInput extends StoredRows {
  /** By `file_number`. */
  files: string[];
}

export interface JobRecord {
  status: Omit<JobStatus, "tables">;
  /** Filled once the tables have passed their checks. */
  tables: Record<string, StoredTable>;
  /** The intermediate results behind them. */
  steps: Record<string, StoredRows>;
  /** The inputs that were kept, to explain the tables with. */
  inputs?: Record<string, KeptInput>;
  /** The totals that later periods' are compared with. */
  watched?: JsonRow;
  /** Of a correction: the number that it will have, and that of the approval whose figures it starts from. */
  correction?: { number: number; follows: number };
  /** The rows that broke the request's own checks. They are never published. */
  offenders?: Record<string, StoredTable>;
  /** As MLlib saved them, each with what its job type needs to use it. */
  models?: Record<string, { folder: string; modelClass: string; notes?: unknown }>;
  /** Filled once the tables are in Delta. */
  deltaVersions: Record<string, number>;
  /** It belongs to a `cuadre run` on its own, so no service takes it. */
  isLone?: boolean;
}

/** What is to happen to a job. Whoever wrote its latest decision holds it, and nobody else can go on. */
export type Decision =
  { kind: "attempt" } | { kind: "publish"; publication: Publication; job: JobRecord } | { kind: "end"; job: JobRecord };

export type RecordedDecision = Decision & { number: number; holder: string; attempts: number };

/** Finds a page of the jobs that a caller may see, newest first. */
export interface JobLister {
  list(filter: JobFilter, caller: Caller): Promise<Page<JobRecord>>;
}

export type FollowUps = Pick<JobStatus, "loads" | "webhooks">;

export class JobStore implements JobLister {
  constructor(private readonly files: LakeFiles) {}

  create(job: JobRecord): Promise<boolean> {
    return createRecord(this.placeOf(job.status.id), job);
  }

  save(job: JobRecord): Promise<void> {
    return writeRecord(this.placeOf(job.status.id), job);
  }

  decisions(id: string): NumberedRecords<RecordedDecision> {
    return new NumberedRecords(this.files.at(layout.decisions(id)));
  }

  async find(id: string): Promise<JobRecord | undefined> {
    const saved = isUuid(id) ? await readRecord<JobRecord>(this.placeOf(id)) : undefined;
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
    return new NumberedRecords(this.files.at(layout.followUps(id)));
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
