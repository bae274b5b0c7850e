import { mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test, vi } from "vitest";
import { loadConfig } from "#config";
import { LOCAL_USER } from "#contract";
import { defineJob } from "#definition";
import { jobTypes } from "#jobs";
import { expectProblem, openApi } from "#test/api";
import { copier } from "#test/copier";
import { folderWith } from "#test/files";
import { planWorkflows, Schedules } from "./index.ts";

const definitions = [
  ...jobTypes,
  ...["first", "second", "third"].map((type) => defineJob({ type, tables: copier.tables })),
];
const from = (type, things, more) => ({ type, inputs: { things }, ...more });

async function open(workflow, options) {
  const api = await openApi({ definitions, workflows: { close: { period: "2026-03", ...workflow } }, ...options });
  async function step(id) {
    await api.workflows.advanceAll(true, (_, error) => expect.unreachable(error));
    return (await api.get(`/v1/workflow-runs/${id}`)).json();
  }
  function deliver(path, text = "id\nA\n") {
    mkdirSync(dirname(join(api.inputRoot, path)), { recursive: true });
    writeFileSync(join(api.inputRoot, path), text);
  }
  return {
    ...api,
    step,
    deliver,
    start: async (body, headers) => (await api.post("/v1/workflows/close/runs", body, headers)).json(),
    ended: (id) => vi.waitUntil(() => step(id).then((run) => run.state !== "running" && run), { timeout: 60_000 }),
  };
}
const states = (run) => run.jobs.map(({ period, name, state }) => `${period} ${name} ${state}`);

test("a failure stops only what depends on it, and a retry resumes there", async () => {
  const jobs = {
    last: from("third", "a.csv", { after: ["reader"] }),
    reader: from("second", "result:first/copy"),
    source: from("first", "{period}.csv"),
    apart: from("third", "a.csv", { dryRun: true }),
  };
  const { start, ended, deliver, post, get } = await open({ jobs });
  deliver("a.csv");
  deliver("2026-03.csv", "id,amount\nA,oops\n");
  const started = await start();
  expect(states(started)).toEqual([
    "2026-03 source running",
    "2026-03 apart running",
    "2026-03 reader pending",
    "2026-03 last pending",
  ]);
  expectProblem(await post(`/v1/workflow-runs/${started.id}/retry`), 409, /state is running/);
  const failed = await ended(started.id);
  expect(failed.jobs.map(({ state }) => state)).toEqual(["failed", "succeeded", "skipped", "skipped"]);
  expect([failed.state, failed.jobs[2].message]).toEqual(["failed", "source of 2026-03 did not succeed."]);

  deliver("2026-03.csv", "id,amount\nA,1.25\n");
  await post(`/v1/workflow-runs/${started.id}/retry`);
  const resumed = await ended(started.id);
  expect(resumed).toMatchObject({ state: "succeeded", tries: 2 });
  expect(resumed.jobs[1]).toEqual(failed.jobs[1]);
  expect((await get("/v1/jobs")).json().items).toHaveLength(5);
  expect((await get(`/v1/jobs/${resumed.jobs[2].jobId}/tables/copy`)).json().items).toMatchObject([{ amount: "1.25" }]);
});

test("a model with no files waits for the reconciliation that it reads", async () => {
  const jobs = { late: { type: "delinquency" }, invoices: { type: "reconciliation", inputs: "{period}" } };
  const config = await loadConfig(
    { config: join(folderWith({ "c.json": JSON.stringify({ workflows: { close: { jobs } } }) }), "c.json") },
    {},
  );
  expect(planWorkflows(config, definitions)[0].jobs).toMatchObject([{ name: "invoices" }, { after: ["invoices"] }]);
});

test("a backfill takes its months in order, and stops at one that fails", async () => {
  const { start, ended, deliver, post } = await open({ jobs: { copy: from("first", "{period}.csv") } });
  for (const period of ["2025-11", "2025-12", "2026-02"]) deliver(`${period}.csv`);
  const run = await start({ period: "2025-11..2026-02" });
  expect(run.jobs.map(({ state }) => state)).toEqual(["running", "pending", "pending", "pending"]);
  expect(states(await ended(run.id))).toEqual([
    "2025-11 copy succeeded",
    "2025-12 copy succeeded",
    "2026-01 copy failed",
    "2026-02 copy skipped",
  ]);
  for (const period of ["2026-02..2025-11", "2026-01..previous", "1990-01..2026-01", "March"]) {
    expectProblem(await post("/v1/workflows/close/runs", { period }), 400, /month/);
  }
});

test("a run waits for files that are there, whole and announced", async () => {
  const jobs = { copy: from("first", "{period}", { waitFor: ["{period}.done"] }) };
  const { start, step, ended, deliver, inputRoot } = await open({ jobs, waitMinutes: 10, settleSeconds: 300 });
  const { id } = await start();
  const waitsFor = async () => (await step(id)).jobs.filter(({ state }) => state === "waiting")[0]?.message;
  const settle = (path) => utimesSync(join(inputRoot, path), 0, 0);
  expect(await waitsFor()).toMatch(/2026-03: there is no such file/);
  mkdirSync(join(inputRoot, "2026-03"));
  expect(await waitsFor()).toMatch(/2026-03.done: there is no such file/);
  deliver("2026-03.done", "");
  settle("2026-03.done");
  expect(await waitsFor()).toMatch(/2026-03 has no file/);
  deliver("2026-03/a.csv");
  expect(await waitsFor()).toMatch(/may not be whole/);
  settle("2026-03/a.csv");
  expect((await ended(id)).state).toBe("succeeded");
});

test("a run gives up at its deadline", async () => {
  const { start, ended, get } = await open({ jobs: { copy: from("first", "result:second/copy") }, waitMinutes: 0.01 });
  const { jobs } = await ended((await start()).id);
  expect(jobs).toMatchObject([
    { state: "failed", message: expect.stringMatching(/had not arrived by .* second has not published 2026-03/) },
  ]);
  expect((await get("/v1/jobs")).json().items).toEqual([]);
});

test("one key makes one run, whose cancellation stops its jobs", async () => {
  const jobs = { one: from("first", "in"), two: from("second", "in", { after: ["one"] }) };
  const { start, post, get, step } = await open({ jobs }, { hasWorker: false });
  const runs = await Promise.all(Array.from({ length: 10 }, () => start({}, { "idempotency-key": "march" })));
  expect(new Set(runs.map(({ id }) => id)).size).toBe(1);
  expect((await start({ period: "2026-04" }, { "idempotency-key": "march" })).status).toBe(409);

  await post(`/v1/workflow-runs/${runs[0].id}/cancel`);
  expect(states(await step(runs[0].id))).toEqual(["2026-03 one cancelled", "2026-03 two cancelled"]);
  expect((await get("/v1/jobs")).json().items).toMatchObject([{ state: "cancelled" }]);
});

test("a tick makes one run on any number of workers, for the month of its own day", async () => {
  const workflow = { schedule: "30 0 1 * *", period: "previous", jobs: { copy: from("first", "in") } };
  const { workflows, lake } = await open(workflow, { hasWorker: false });
  const worker = () => new Schedules(workflows, lake, "Europe/Madrid");
  const [steady, other] = [worker(), worker()];
  async function periodsAfter(time, ...workers) {
    await Promise.all(workers.map((schedules) => schedules.fire(new Date(time))));
    return (await workflows.runs.list({ limit: 10 }, LOCAL_USER)).items.map(({ jobs }) => jobs[0].period);
  }
  expect(await periodsAfter("2026-03-15T00:00Z", steady)).toEqual([]);
  expect(await periodsAfter("2026-03-31T22:29:59Z", steady, other)).toEqual([]);
  expect(await periodsAfter("2026-03-31T22:30:00Z", steady, other, worker())).toEqual(["2026-03"]);
  expect(await periodsAfter("2026-04-02T00:00Z", worker())).toEqual(["2026-03"]);
  expect(await periodsAfter("2026-06-30T22:10Z", worker())).toEqual(["2026-05", "2026-03"]);
  const paused = new Schedules({ planned: [] }, lake, "Europe/Madrid");
  await periodsAfter("2026-06-30T22:20Z", paused);
  expect(await periodsAfter("2026-07-02T00:00Z", worker())).toHaveLength(2);
});

test.each([
  [{ jobs: { a: from("frist", "x") } }, /Did you mean "first"/],
  [
    { jobs: { a: from("first", "x", { after: ["bb"] }), b: from("second", "x") } },
    /job before a "bb". Did you mean "b"/,
  ],
  [
    { jobs: { a: from("first", "result:second/copy"), b: from("second", "x", { after: ["a"] }) } },
    /wait for each other: a, b/,
  ],
  [{ jobs: { a: { type: "first", inputs: { thing: "x" } } } }, /Did you mean "things"/],
  [{ jobs: { a: { type: "compensation", inputs: "x", params: { leger: false } } } }, /Did you mean "ledger"/],
  [{ jobs: { a: from("first", "result:secnd/copy") } }, /Did you mean "second"/],
  [{ jobs: { a: from("first", "x", { checks: [{ table: "cpy", rule: "minRows", min: 1 }] }) } }, /Did you mean "copy"/],
  [{ jobs: { a: from("first", "x"), b: from("first", "y") } }, /would replace each other/],
  [{ jobs: { a: from("first", "x") }, schedule: "0 6" }, /five fields/],
  [{ jobs: { a: from("first", "x") }, schedule: "0 25 * * *" }, /schedule is not one/],
])("a workflow that could not run is refused at start-up: %#", async (close, message) => {
  const config = await loadConfig(
    { config: join(folderWith({ c: JSON.stringify({ workflows: { close } }) }), "c") },
    {},
  );
  expect(() => planWorkflows(config, definitions)).toThrow(message);
});
