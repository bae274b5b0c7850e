// The real application in this process, on real Redis and Sail, with a worker beside it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { expect, onTestFinished } from "vitest";
import { buildApi } from "#api";
import { loadConfig } from "#config";
import { Engine } from "#engine";
import { jobTypes } from "#jobs";
import { Lake } from "#lake";
import { Metrics } from "#monitoring";
import { monthEndServices } from "#periods";
import { JobQueue } from "#queue";
import { Results } from "#results";
import { Recovery, Submissions } from "#submissions";
import { startWorker } from "#worker";
import { planWorkflows, Workflows } from "#workflows";
import { TAPS } from "./cli.ts";
import { folderWith } from "./files.ts";
import { parts, sail } from "./parts.ts";

export const taps = readFileSync(TAPS, "utf8");
const defaults = await loadConfig({}, {});

export async function openApi({
  redisUrl = parts.redis,
  apiKeys = [],
  hasWorker = true,
  root = folderWith(),
  definitions = jobTypes,
  keys,
  ...given
} = {}) {
  const limits = { ...defaults.limits, requestBytes: 2000, uploadBytes: 1000, lineBytes: 1000, ...given.limits };
  const inputRoot = folderWith({ "in/validations.csv": taps });
  const lake = new Lake({ root, retentionDays: 30, keys });
  const engine = new Engine(sail.url);
  const log = pino({ level: "silent" });
  const place = { redisUrl, prefix: await lake.id(), queueName: "jobs" };
  const queue = new JobQueue(place);
  const intake = {
    definitions,
    lake,
    timeZone: "UTC",
    profile: null,
    books: {},
    rootsOf: (book) => (book === "default" ? [inputRoot] : []),
  };
  const worker = hasWorker
    ? startWorker({
        ...intake,
        engine,
        place,
        log,
        concurrency: 2,
        leaseSeconds: 30,
        limits,
        anomalies: defaults.anomalies,
      })
    : undefined;
  const recovery = new Recovery({ lake, queue, jobMinutes: limits.jobMinutes });
  await recovery.sweep();
  const submissions = new Submissions(intake, queue, engine, limits.waitingJobs);
  const settings = await loadConfig(
    { config: join(folderWith({ "c.yaml": JSON.stringify({ workflows: given.workflows }) }), "c.yaml") },
    {},
  );
  const workflows = new Workflows(planWorkflows(settings, definitions), { intake, submissions });
  const app = await buildApi({
    log,
    queue,
    place,
    apiKeys,
    limits,
    submissions,
    workflows,
    services: monthEndServices(intake, limits, async () => engine, queue.exclusively.bind(queue)),
    results: new Results(lake, async () => engine, recovery),
    health: { probes: { redis: () => queue.ping(), engine: () => engine.ping() }, metrics: new Metrics(definitions) },
  });
  onTestFinished(() => Promise.all([app.close(), worker?.consumer.close(), queue.close()]));

  /** Calls with this API key, or with none. */
  function as(key) {
    const send = (method, url, payload, headers) =>
      app.inject({ method, url, payload, headers: { ...(key && { authorization: `Bearer ${key}` }), ...headers } });
    const get = (url, headers) => send("GET", url, undefined, headers);
    const post = (url, payload, headers) => send("POST", url, payload, headers);
    const submit = (request, headers) =>
      post("/v1/jobs", { type: "compensation", period: "2026-03", inputs: "in", ...request }, headers);
    const events = async (id) =>
      (await get(`/v1/jobs/${id}/events`)).body
        .trim()
        .split("\n\n")
        .map((event) => JSON.parse(event.slice("data: ".length)));
    const finish = async (request) => (await events((await submit(request)).json().id)).at(-1);
    const upload = async (text, query = "") => (await post(`/v1/uploads?name=taps.csv${query}`, text)).json().uri;
    return { send, get, post, submit, events, finish, upload };
  }
  return { ...as(), as, app, lake, queue, recovery, workflows, inputRoot };
}

export function expectProblem(response, status, detail) {
  expect(response.headers["content-type"]).toMatch(/^application\/problem\+json/);
  expect(response.json()).toMatchObject({ status, detail: expect.stringMatching(detail) });
  expect(response.statusCode).toBe(status);
}
