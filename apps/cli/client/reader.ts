import type { JobFilter, JobStatus, JsonRow, Page } from "#contract";
import type { PageRequest } from "#service";

/** What commands read, either from the lake or from a service. */
export interface JobReader {
  status(jobId: string): Promise<JobStatus>;
  list(filter: JobFilter): Promise<Page<JobStatus>>;
  page(jobId: string, table: string, request: PageRequest): Promise<Page<JsonRow>>;
  csv(jobId: string, table: string, options: { raw: boolean }): Promise<AsyncIterable<string | Uint8Array>>;
}
