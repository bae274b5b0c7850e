import { type ConfigFlags, loadConfig } from "#config";
import { LOCAL_USER, parseOrRefuse, type WorkflowDescription, type WorkflowRun, workflowRunFilter } from "#contract";
import { cancelOrRefuse } from "#submissions";
import { describeWorkflows, planWorkflows, WorkflowRuns } from "#workflows";
import { HttpClient } from "../client/http.ts";
import type { Lifetime } from "../lifetime.ts";
import { borrowService } from "../local/borrowed-service.ts";
import { loadJobTypes } from "../local/job-types.ts";
import { openLake } from "../local/parts.ts";
import { note, print, printJson } from "../terminal/output.ts";
import { formatTable } from "../terminal/table.ts";

type Flags = ConfigFlags & { url?: string; apiKey?: string; json?: boolean; wait?: boolean };

export async function list(lifetime: Lifetime, flags: Flags): Promise<number> {
  const configured = async (): Promise<{ items: WorkflowDescription[] }> => {
    const config = await loadConfig(flags);
    return { items: describeWorkflows(planWorkflows(config, await loadJobTypes(config)), LOCAL_USER, config.timeZone) };
  };
  const page = await (flags.url ? (await serviceClient(lifetime, flags)).json("GET /v1/workflows", {}) : configured());
  const rows = page.items.map(({ name, book, schedule, nextRunAt, jobs }) => ({
    name,
    book,
    schedule,
    next: nextRunAt,
    jobs: jobs
      .map((job) => (job.after.length > 0 ? `${job.name} (after ${job.after.join(", ")})` : job.name))
      .join(", "),
  }));
  if (flags.json) printJson(page);
  else print(formatTable(rows));
  return 0;
}

export async function runs(
  lifetime: Lifetime,
  workflow: string | undefined,
  flags: Flags & { cursor?: string },
): Promise<number> {
  const filter = parseOrRefuse(workflowRunFilter, { workflow, cursor: flags.cursor });
  const page = await (await openRuns(lifetime, flags)).list(filter, LOCAL_USER);
  const rows = page.items.map(({ id, workflow, state, submittedBy, jobs }) => ({
    id,
    workflow,
    period: [...new Set([jobs[0]?.period, jobs.at(-1)?.period])].join(".."),
    state,
    by: submittedBy,
  }));
  if (flags.json) printJson(page);
  else print(formatTable(rows));
  if (page.next && !flags.json) note(`There are more: add --cursor ${page.next}`);
  return 0;
}

export async function run(
  lifetime: Lifetime,
  name: string,
  flags: Flags & { period?: string; idempotencyKey?: string },
): Promise<number> {
  const client = await serviceClient(lifetime, flags);
  const started = await client.json("POST /v1/workflows/{name}/runs", {
    path: { name },
    header: { "idempotency-key": flags.idempotencyKey },
    body: { period: flags.period },
  });
  return conclude(started, client, flags);
}

export async function retry(lifetime: Lifetime, id: string, flags: Flags): Promise<number> {
  const client = await serviceClient(lifetime, flags);
  return conclude(await client.json("POST /v1/workflow-runs/{id}/retry", { path: { id } }), client, flags);
}

export async function show(lifetime: Lifetime, id: string, flags: Flags): Promise<number> {
  printRun(await (await openRuns(lifetime, flags)).get(id, LOCAL_USER), flags);
  return 0;
}

export async function cancel(lifetime: Lifetime, id: string, flags: Flags): Promise<number> {
  printRun(await (await openRuns(lifetime, flags)).cancel(id, LOCAL_USER), flags);
  return 0;
}

/** Without `--url` the lake is used directly, so that looking starts nothing. */
async function openRuns(lifetime: Lifetime, flags: Flags): Promise<Pick<WorkflowRuns, "list" | "get" | "cancel">> {
  if (!flags.url) {
    const lake = openLake(await loadConfig(flags), lifetime);
    return new WorkflowRuns(lake, (jobId, caller) => cancelOrRefuse(jobId, caller, lake));
  }
  const client = await serviceClient(lifetime, flags);
  return {
    list: (filter) => client.json("GET /v1/workflow-runs", { query: filter }),
    get: (id) => client.json("GET /v1/workflow-runs/{id}", { path: { id } }),
    cancel: (id) => client.json("POST /v1/workflow-runs/{id}/cancel", { path: { id } }),
  };
}

async function serviceClient(lifetime: Lifetime, flags: Flags): Promise<HttpClient> {
  const found = flags.url ? { url: flags.url } : await borrowService(await loadConfig({ ...flags, port: 0 }), lifetime);
  return new HttpClient({ ...flags, ...found }, lifetime.signal);
}

async function conclude(started: WorkflowRun, client: HttpClient, flags: Flags): Promise<number> {
  if (flags.url && !flags.wait) {
    printRun(started, flags);
    return started.state === "failed" ? 1 : 0;
  }
  note(`Run ${started.id}. If this command is stopped, a service takes it on; \`cuadre workflows cancel\` ends it.`);
  const told = new Set<string>();
  const latest = (): Promise<WorkflowRun> => client.json("GET /v1/workflow-runs/{id}", { path: { id: started.id } });
  const ended = await client.poll(latest, ({ state, jobs }) => {
    for (const job of jobs.filter((other) => other.state !== "pending")) {
      const line = `  ${job.period} ${job.name}: ${job.state}${job.state === "waiting" ? `. ${job.message}` : ""}`;
      if (!told.has(line)) note(line);
      told.add(line);
    }
    return state !== "running";
  });
  const failedLoads = [];
  for (const { jobId } of ended.jobs.filter(({ state }) => state === "succeeded")) {
    const { loads = [] } = await client.afterLoads(await client.status(String(jobId)));
    failedLoads.push(
      ...loads
        .filter(({ state }) => state === "failed")
        .map(({ to, error }) => `The load of job ${jobId} to ${to} failed: ${error}`),
    );
  }
  printRun(ended, flags);
  failedLoads.forEach(note);
  return ended.state === "succeeded" && failedLoads.length === 0 ? 0 : 1;
}

function printRun(run: WorkflowRun, { json }: Flags): void {
  if (json) {
    printJson(run);
    return;
  }
  print(`\n${run.workflow}, book ${run.book}, run ${run.id}: ${run.state}`);
  print(formatTable(run.jobs.map(({ period, name, state, jobId }) => ({ period, job: name, state, id: jobId }))));
  for (const { period, name, state, message } of run.jobs)
    if (message && state !== "skipped") note(`\n${period} ${name}: ${message}`);
  if (run.state === "failed") note(`\nOnce that is mended, resume with: cuadre workflows retry ${run.id}`);
}
