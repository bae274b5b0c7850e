import { createHash } from "node:crypto";
import { validate as isUuid } from "uuid";
import { type JobFilter, type JobStatus, type Page, Refusal } from "#contract";
import type { Place } from "#storage";
import type { LakeFiles, StoredRows, StoredTable } from "./files.ts";
import { layout } from "./layout.ts";
import { createRecord, readRecord, writeRecord } from "./records.ts";

export interface JobRecord {
  status: Omit<JobStatus, "tables">;
  /** Filled once the tables have passed their checks. */
  tables: Record<string, StoredTable>;
  /** The intermediate results behind them. */
  steps: Record<string, StoredRows>;
  /** The rows that broke the request's own checks. They are never published. */
  offenders?: Record<string, StoredTable>;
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
    return createRecord(this.placeOf(job.status.id), job);
  }

  save(job: JobRecord): Promise<void> {
    return writeRecord(this.placeOf(job.status.id), job);
  }

  remove(id: string): Promise<void> {
    return this.placeOf(id).remove();
  }

  async find(id: string): Promise<JobRecord | undefined> {
    return isUuid(id) ? readRecord(this.placeOf(id)) : undefined;
  }

  async get(id: string): Promise<JobRecord> {
    const job = await this.find(id);
    if (!job) throw new Refusal("not_found", `There is no job ${JSON.stringify(id)}. \`cuadre jobs list\` shows them.`);
    return job;
  }

  /** Newest first: ids sort by the time of submission. */
  async list({ limit, cursor, ...wanted }: JobFilter): Promise<Page<JobRecord>> {
    const names = await this.files.at(layout.jobs).names(/^[\da-f-]+\.json$/);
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
    return readRecord(this.placeOfKey(key));
  }

  /** Gives the claim that holds the key: this one, or the one that came first. */
  async claimKey(key: string, claim: KeyClaim): Promise<KeyClaim> {
    await createRecord(this.placeOfKey(key), claim);
    return (await this.findKey(key)) ?? claim;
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

  private placeOfKey(key: string): Place {
    return this.files.at(layout.idempotencyKey(createHash("sha256").update(key).digest("hex")));
  }
}
