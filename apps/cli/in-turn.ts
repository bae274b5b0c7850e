// Runs a command's jobs, which are several in a backfill, and shows their results.
import { join } from "node:path";
import type { ConfigFlags } from "#config";
import { hasEnded, type JobRequest, type JobStatus } from "#contract";
import type { JobReader } from "./client/reader.ts";
import { type DownloadFlags, downloadableTables, downloadTables, makeOutputFolder } from "./download.ts";
import type { Requests } from "./request.ts";
import { printHeadline, printOutcome } from "./terminal/outcome.ts";
import { note, printJson } from "./terminal/output.ts";

export interface Runner {
  run(request: JobRequest): Promise<JobStatus>;
  reader: JobReader;
}

/** Stops at the first that fails, since later months open with its figures. Gives the command's exit code. */
export async function runInTurn(
  { requests, jobType, isBackfill }: Requests,
  { run, reader }: Runner,
  flags: DownloadFlags & ConfigFlags & { json?: boolean },
): Promise<number> {
  const statuses: JobStatus[] = [];
  for (const request of requests) {
    const status = await run(request);
    statuses.push(status);
    if (!flags.json) printOutcome(status);
    else if (!isBackfill) printJson(status);
    if (!flags.json && !isBackfill && status.state === "succeeded") await printHeadline(status, jobType, reader);

    if (flags.out && downloadableTables(status).length > 0) {
      const out = isBackfill ? join(flags.out, status.period) : flags.out;
      await makeOutputFolder(out);
      await downloadTables(reader, status, { out, tablesOfType: jobType.tables.map(({ name }) => name) }, flags);
    }
    if (exitCodeOf(status) === 0) continue;
    if (request !== requests.at(-1))
      note(`The later months were not run. Go on with --period ${status.period}..${requests.at(-1)?.period}`);
    break;
  }
  if (flags.json && isBackfill) printJson(statuses);
  return Math.max(...statuses.map(exitCodeOf));
}

function exitCodeOf(status: JobStatus): number {
  const hasFailed = hasEnded(status) && status.state !== "succeeded";
  return hasFailed || status.loads?.some(({ state }) => state === "failed") ? 1 : 0;
}
