import { randomUUID } from "node:crypto";
import { z } from "zod";
import { Storage } from "#storage";
import { AuditLog } from "./book/audit.ts";
import type { History } from "./book/history.ts";
import { PublicationLog } from "./book/log.ts";
import { DeltaCopy } from "./delta/copy.ts";
import { latestJobsInDelta } from "./delta/witness.ts";
import { LakeFiles } from "./files/files.ts";
import { Keyring } from "./files/keyring.ts";
import { FOLDER_NAME, layout, SCRATCH } from "./files/layout.ts";
import { RecordType } from "./files/records.ts";
import { IdempotencyKeys, JOB_CLAIM, type JobClaim } from "./jobs/idempotency-keys.ts";
import { Pending } from "./jobs/pending.ts";
import { JobStore } from "./jobs/store.ts";
import { UploadStore } from "./jobs/uploads.ts";

export interface LakeOptions {
  /** A folder, or `s3://bucket/folder`. */
  root: string;
  storage?: Storage;
  keys?: Keyring;
  /** The same folder under another name, for an engine that cannot take `root` as it is. */
  engineRoot?: string;
  retentionDays: number;
}

const MAX_KEPT_LOGS = 1_000;
const IDENTITY = RecordType.of("lake", z.object({ id: z.string().min(1) }));

/** The record of everything: jobs, uploads, publications and their Delta tables. */
export class Lake {
  readonly storage: Storage;
  readonly keys: Keyring;
  readonly files: LakeFiles;
  readonly jobs: JobStore;
  readonly uploads: UploadStore;
  readonly idempotencyKeys: IdempotencyKeys<JobClaim>;
  private readonly logs = new Map<string, PublicationLog>();
  private readonly audits = new Map<string, AuditLog>();

  constructor(private readonly options: LakeOptions) {
    const { root, engineRoot = root, storage = new Storage(), keys = new Keyring() } = options;
    this.storage = storage;
    this.keys = keys;
    this.files = new LakeFiles(storage.at(root), storage.at(engineRoot));
    this.jobs = new JobStore(this.files);
    this.uploads = new UploadStore(this.files);
    this.idempotencyKeys = new IdempotencyKeys(this.files, JOB_CLAIM);
  }

  pending(kind: Parameters<typeof layout.pending>[0]): Pending {
    return new Pending(this.files.at(layout.pending(kind)));
  }

  publications(book: string, type: string): PublicationLog {
    const folder = layout.publications(book, type);
    const log = this.logs.get(folder) ?? new PublicationLog(this.files.at(folder), book, type);
    // Requests name books freely, so only so many are remembered.
    if (this.logs.size < MAX_KEPT_LOGS) this.logs.set(folder, log);
    return log;
  }

  /**
   * For whoever is about to write. A log that has lost its last records shows no gap, so it is held against the audit
   * log and the Delta tables. Those follow the log, so they are read first.
   */
  async wholeHistory(book: string, type: string): Promise<History> {
    const [audited, inDelta] = await Promise.all([
      this.audit(book).lastOf(type),
      latestJobsInDelta(this.files.at(layout.deltaTable(book, type))),
    ]);
    const log = this.publications(book, type);
    const history = await log.read();
    if (audited && audited.record.number >= history.nextNumber)
      throw log.lost(
        history.nextNumber,
        `entry ${audited.number} of the audit log tells of record ${audited.record.number}`,
      );
    for (const [table, jobId] of inDelta) {
      if (!history.ofJob(jobId) && !history.corrections().ofJob(jobId))
        throw log.lost(history.nextNumber, `the Delta table ${table} has the rows of job ${jobId}`);
    }
    return history;
  }

  /** Those that have published. */
  books(): Promise<string[]> {
    return this.files.at(layout.publications()).names(FOLDER_NAME);
  }

  /** Of each job type that the book has published. */
  async publicationsOf(book: string): Promise<PublicationLog[]> {
    const types = await this.files.at(layout.publications(book)).names(FOLDER_NAME);
    return types.map((type) => this.publications(book, type));
  }

  async allPublications(): Promise<PublicationLog[]> {
    const logs: PublicationLog[] = [];
    for (const book of await this.books()) logs.push(...(await this.publicationsOf(book)));
    return logs;
  }

  audit(book: string): AuditLog {
    const log =
      this.audits.get(book) ?? new AuditLog(this.files.at(layout.audit(book)), () => this.publicationsOf(book));
    if (this.audits.size < MAX_KEPT_LOGS) this.audits.set(book, log);
    return log;
  }

  /** Gives `work` a new folder, and deletes it afterwards. */
  async withScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
    const folder = layout.scratch();
    return work(folder).finally(() => this.files.discard(folder));
  }

  deltaCopy(log: PublicationLog): DeltaCopy {
    return new DeltaCopy(this.files, log, this.options.retentionDays);
  }

  /** Deletes the working copies that a job's attempts so far may have left, were they killed. */
  async removeScratch({ id, attempts }: { id: string; attempts: number }): Promise<void> {
    for (let attempt = 1; attempt <= attempts; attempt++)
      await this.files.discard(layout.attempt(id, attempt), SCRATCH);
  }

  /** Made on first use. It names the lake's keys in Redis, so that several lakes can share one. */
  async id(): Promise<string> {
    const place = this.files.at(layout.identity);
    const known = await IDENTITY.read(place);
    if (known) return known.id;
    await IDENTITY.create(place, { id: randomUUID() });
    return this.id();
  }
}
