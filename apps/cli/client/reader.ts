import type { DownloadOptions, JobFilter, JobStatus, JsonRow, Page } from "#contract";
import type { PageRequest } from "#results";

/** What commands read, either from the lake or from a service. */
export interface JobReader {
  status(jobId: string): Promise<JobStatus>;
  list(filter: JobFilter): Promise<Page<JobStatus>>;
  page(jobId: string, table: string, request: PageRequest): Promise<Page<JsonRow>>;
  download(jobId: string, table: string, options: DownloadOptions): Promise<AsyncIterable<string | Uint8Array>>;
}
