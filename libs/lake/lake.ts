import { randomUUID } from "node:crypto";
import { Storage } from "#storage";
import { LakeFiles } from "./files.ts";
import { JobStore } from "./jobs.ts";
import { Keyring } from "./keyring.ts";
import { layout, SCRATCH } from "./layout.ts";
import { PublicationLog } from "./publications.ts";
import { createRecord, readRecord } from "./records.ts";
import { UploadStore } from "./uploads.ts";

export interface LakeOptions {
  /** A folder, or `s3://bucket/folder`. */
  root: string;
  storage?: Storage;
  keys?: Keyring;
  /** The same folder under another name, for an engine that cannot take `root` as it is. */
  engineRoot?: string;
  retentionDays: number;
}

/** The record of everything: jobs, uploads, publications and their Delta tables. */
export class Lake {
  readonly storage: Storage;
  readonly keys: Keyring;
  readonly files: LakeFiles;
  readonly jobs: JobStore;
  readonly uploads: UploadStore;

  constructor(private readonly options: LakeOptions) {
    const { root, engineRoot = root, storage = new Storage(), keys = new Keyring() } = options;
    this.storage = storage;
    this.keys = keys;
    this.files = new LakeFiles(storage.at(root), storage.at(engineRoot));
    this.jobs = new JobStore(this.files);
    this.uploads = new UploadStore(this.files);
  }

  publications(book: string, type: string): PublicationLog {
    return new PublicationLog(this.files, book, type, this.options.retentionDays);
  }

  /** Deletes the working copies that a job's attempts so far may have left, were they killed. */
  async removeScratch({ id, attempts }: { id: string; attempts: number }): Promise<void> {
    for (let attempt = 1; attempt <= attempts; attempt++)
      await this.files.at(layout.attempt(id, attempt), SCRATCH).remove();
  }

  /** Made on first use. It names the lake's keys in Redis, so that several lakes can share one. */
  async id(): Promise<string> {
    const place = this.files.at(layout.identity);
    const known = await readRecord<{ id: string }>(place);
    if (known) return known.id;
    await createRecord(place, { id: randomUUID() });
    return this.id();
  }
}
