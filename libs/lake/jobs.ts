import { createHash } from "node:crypto";
import { rm } from "node:fs/promises";
import { validate as isUuid } from "uuid";
import { type JobFilter, type JobStatus, type Page, Refusal } from "#contract";
import type { LakeFiles, StoredRows, StoredTable } from "./files.ts";
import { layout } from "./layout.ts";
import { createRecord, namesIn, readRecord, writeRecord } from "./records.ts";

export interface JobRecord {
  status: Omit<JobStatus, "tables">;
  /** Filled once the tables have passed their checks. */
  tables: Record<string, StoredTable>;
  /** The intermediate results behind them. */
  steps: Record<string, StoredRows>;
  /** Filled once the tables are in Delta. */
  deltaVersions: Record<string, number>;
}

export interface KeyClaim {
  requestHash: string;
  /** The job as first submitted, so that a repeat can finish a submission that was cut short. */
  job: JobRecord;
}

export class JobStore {
  constructor(private readonly files: LakeFiles) {}

  create(job: JobRecord): Promise<boolean> {
    return createRecord(this.pathOf(job.status.id), job);
  }

  save(job: JobRecord): Promise<void> {
    return writeRecord(this.pathOf(job.status.id), job);
  }

  remove(id: string): Promise<void> {
    return rm(this.pathOf(id), { force: true });
  }

  async find(id: string): Promise<JobRecord | undefined> {
    return isUuid(id) ? readRecord(this.pathOf(id)) : undefined;
  }

  async get(id: string): Promise<JobRecord> {
    const job = await this.find(id);
    if (!job) throw new Refusal("not_found", `There is no job ${JSON.stringify(id)}. \`cuadre jobs list\` shows them.`);
    return job;
  }

  /** Newest first: ids sort by the time of submission. */
  async list({ limit, cursor, ...wanted }: JobFilter): Promise<Page<JobRecord>> {
    const names = await namesIn(this.files.path(layout.jobs), /^[\da-f-]+\.json$/);
    const ids = names.map((name) => name.replace(".json", "")).filter((id) => cursor === undefined || id < cursor);
    const criteria = Object.entries(wanted).filter(([, value]) => value !== undefined);
    const items: JobRecord[] = [];
    for (const id of ids.reverse()) {
      const job = await this.find(id);
      if (!job || criteria.some(([name, value]) => job.status[name as keyof typeof wanted] !== value)) continue;
      if (items.length === limit) return { items, next: items.at(-1)?.status.id ?? null };
      items.push(job);
    }
    return { items, next: null };
  }

  findKey(key: string): Promise<KeyClaim | undefined> {
    return readRecord(this.pathOfKey(key));
  }

  /** Gives the claim that holds the key: this one, or the one that came first. */
  async claimKey(key: string, claim: KeyClaim): Promise<KeyClaim> {
    await createRecord(this.pathOfKey(key), claim);
    return (await this.findKey(key)) ?? claim;
  }

  statusOf({ status, tables, deltaVersions }: JobRecord): JobStatus {
    const { summary, error, manifest, ...head } = status;
    const tableStatuses = Object.entries(tables).map(([name, { rows, folder }]) => {
      const version = deltaVersions[name] ?? null;
      const place = version === null ? folder : layout.deltaTable(status.book, status.type, name);
      return { name, rows, uri: this.files.path(place), version };
    });
    return { ...head, tables: tableStatuses, summary, error, manifest };
  }

  private pathOf(id: string): string {
    return this.files.path(layout.jobs, `${id}.json`);
  }

  private pathOfKey(key: string): string {
    return this.files.path(layout.idempotencyKey(createHash("sha256").update(key).digest("hex")));
  }
}
