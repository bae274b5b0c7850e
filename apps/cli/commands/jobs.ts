import { pipeline } from "node:stream/promises";
import { type ConfigFlags, loadConfig } from "#config";
import { type JobStatus, jobFilter, LOCAL_USER, parseOrRefuse, Refusal } from "#contract";
import type { Engine } from "#engine";
import { checkLoads, followUp, requeueLoads } from "#follow-ups";
import { Results } from "#results";
import { cancelOrRefuse } from "#submissions";
import { HttpClient, type ServiceFlags } from "../client/http.ts";
import type { JobReader } from "../client/reader.ts";
import {
  type DownloadFlags,
  downloadableTables,
  downloadOptions,
  downloadTables,
  makeOutputFolder,
} from "../download.ts";
import type { Lifetime } from "../lifetime.ts";
import { Home } from "../local/home.ts";
import { loadJobTypes } from "../local/job-types.ts";
import { openEngine, openLake } from "../local/parts.ts";
import { printOutcome } from "../terminal/outcome.ts";
import { note, print, printJson, seconds } from "../terminal/output.ts";
import { formatTable } from "../terminal/table.ts";

type ReadFlags = ConfigFlags & { url?: string; apiKey?: string; json?: boolean };
type ListFlags = ReadFlags & Partial<Record<"book" | "type" | "period" | "state" | "limit" | "cursor", string>>;

export async function list(lifetime: Lifetime, flags: ListFlags): Promise<number> {
  const { book, type, period, state, limit, cursor } = flags;
  const filter = parseOrRefuse(jobFilter, { book, type, period, state, limit, cursor });
  const page = await (await openReader(lifetime, flags)).list(filter);
  if (flags.json) {
    printJson(page);
    return 0;
  }
  const rows = page.items.map(({ id, type, book, period, state, published, submittedAt }) => ({
    id,
    type,
    book,
    period,
    state,
    published: published ? "yes" : "no",
    submitted: submittedAt.replace(/\.\d+/, ""),
  }));
  print(formatTable(rows));
  if (page.next) note(`There are more: add --cursor ${page.next}`);
  return 0;
}

export async function show(lifetime: Lifetime, jobId: string, flags: ReadFlags): Promise<number> {
  const status = await (await openReader(lifetime, flags)).status(jobId);
  if (flags.json) {
    printJson(status);
    return 0;
  }
  printOutcome(status);
  const steps = status.steps.map(({ name, state, rows = null, durationMs }) => ({
    step: name,
    state,
    rows,
    time: durationMs === undefined ? "" : seconds(durationMs),
  }));
  print(`\n${formatTable(steps)}`);
  return 0;
}

/** Without `--url` it goes through the lake, where the job's worker soon notices. */
export async function cancel(lifetime: Lifetime, jobId: string, flags: ReadFlags): Promise<number> {
  const { url } = flags;
  const inLake = async (): Promise<JobStatus> => {
    const lake = openLake(await loadConfig(flags), lifetime);
    return lake.jobs.statusOf(await cancelOrRefuse(jobId, LOCAL_USER, lake));
  };
  const status = await (url
    ? new HttpClient({ ...flags, url }, lifetime.signal).json("POST /v1/jobs/{id}/cancel", { path: { id: jobId } })
    : inLake());
  if (flags.json) printJson(status);
  else print(`Job ${status.id} is cancelled.`);
  return 0;
}

export async function retry(
  lifetime: Lifetime,
  jobId: string,
  flags: ServiceFlags & { json?: boolean },
): Promise<number> {
  const status = await new HttpClient(flags, lifetime.signal).json("POST /v1/jobs/{id}/retry", { path: { id: jobId } });
  if (flags.json) printJson(status);
  else printOutcome(status);
  return 0;
}

export async function load(lifetime: Lifetime, jobId: string, flags: ReadFlags): Promise<number> {
  async function byService(url: string): Promise<JobStatus> {
    const client = new HttpClient({ ...flags, url }, lifetime.signal);
    return client.afterLoads(await client.json("POST /v1/jobs/{id}/load", { path: { id: jobId } }));
  }
  async function here(): Promise<JobStatus> {
    const config = await loadConfig(flags);
    const lake = openLake(config, lifetime);
    checkLoads(config, await loadJobTypes(config));
    await requeueLoads(await lake.jobs.get(jobId), lake, config);
    await followUp({ ...config, lake, engine: await openEngine(config, lifetime) }, jobId, lifetime.signal);
    return lake.jobs.statusOf(await lake.jobs.get(jobId));
  }
  const status = await (flags.url ? byService(flags.url) : here());
  if (flags.json) printJson(status);
  else printOutcome(status);
  return status.loads?.some(({ state }) => state === "failed") ? 1 : 0;
}

/** Tables go to `--out` or the current folder. Without `--out`, one goes to standard output, if that can show it. */
export async function download(
  lifetime: Lifetime,
  jobId: string,
  table: string | undefined,
  flags: ReadFlags & DownloadFlags,
): Promise<number> {
  const { out = "." } = flags;
  const options = downloadOptions(flags);
  const reader = await openReader(lifetime, flags);
  if (table !== undefined && flags.out === undefined && (options.format === "csv" || !process.stdout.isTTY)) {
    await pipeline(await reader.download(jobId, table, options), process.stdout, { end: false });
    return 0;
  }
  const status = await reader.status(jobId);
  const tables = downloadableTables(status);
  if (tables.length === 0) throw new Refusal("conflict", `The job has no tables: its state is ${status.state}.`);
  await makeOutputFolder(out);
  await downloadTables(reader, status, { out, only: table }, flags);
  return 0;
}

/** Without `--url` the lake is read directly, and an engine is started only to read rows. */
async function openReader(lifetime: Lifetime, flags: ReadFlags): Promise<JobReader> {
  if (flags.url) return new HttpClient({ ...flags, url: flags.url }, lifetime.signal);
  const config = await loadConfig(flags);
  const lake = openLake(config, lifetime);
  await new Home(config.home, lifetime).tidyIfFree(lake);
  let engine: Promise<Engine> | undefined;
  return new Results(lake, () => {
    engine ??= openEngine(config, lifetime);
    return engine;
  });
}
