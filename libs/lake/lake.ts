import { randomUUID } from "node:crypto";
import { LakeFiles } from "./files.ts";
import { JobStore } from "./jobs.ts";
import { layout } from "./layout.ts";
import { PublicationLog } from "./publications.ts";
import { createRecord, readRecord } from "./records.ts";
import { UploadStore } from "./uploads.ts";

export interface LakeOptions {
  root: string;
  /** The same folder under another name, for an engine that cannot take `root` as it is. */
  engineRoot?: string;
  retentionDays: number;
}

/** The record of everything: jobs, uploads, publications and their Delta tables. */
export class Lake {
  readonly files: LakeFiles;
  readonly jobs: JobStore;
  readonly uploads: UploadStore;

  constructor(private readonly options: LakeOptions) {
    this.files = new LakeFiles(options.root, options.engineRoot);
    this.jobs = new JobStore(this.files);
    this.uploads = new UploadStore(this.files);
  }

  publications(book: string, type: string): PublicationLog {
    return new PublicationLog(this.files, book, type, this.options.retentionDays);
  }

  /** Made on first use. It names the lake's keys in Redis, so that several lakes can share one. */
  async id(): Promise<string> {
    const path = this.files.path(layout.identity);
    const known = await readRecord<{ id: string }>(path);
    if (known) return known.id;
    await createRecord(path, { id: randomUUID() });
    return this.id();
  }
}
