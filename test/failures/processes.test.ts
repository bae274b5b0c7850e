// Commands that share a home, and commands that are stopped or killed.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cuadre, EXAMPLE, json, serve, start, TAPS, watchChildren } from "#test/cli";
import { folderWith } from "#test/files";
import { parts, sail } from "#test/parts";
import { readDelta } from "#test/python";

const states = async (cwd) => (await json(cwd, ["jobs", "list"])).items.map(({ state }) => state);

/** A job long enough to be caught in the middle. */
async function longJob(cwd) {
  await cuadre(cwd, ["generate", "compensation", "--out", "in", "--scale", "30", "--format", "parquet"]);
  return ["compensation", "--period", "2026-03", "--input", "in"];
}

test("runs on one home take turns", async () => {
  const cwd = folderWith();
  const outcomes = await Promise.all([1, 2, 3].map(() => cuadre(cwd, ["run", ...EXAMPLE])));
  expect(outcomes.map(({ code }) => code)).toEqual([0, 0, 0]);
  expect(outcomes.map(({ stderr }) => stderr).join()).toContain("Waiting for another command");
  expect((await json(cwd, ["jobs", "list"])).items[0].tables[0].version).toBe(2);
});

test.each([
  ["SIGKILL", null],
  ["SIGINT", 130],
])("after %s nothing outlives run, and its job is cancelled, not resumed", async (signal, code) => {
  const cwd = folderWith();
  const run = start(cwd, ["run", ...(await longJob(cwd))]);
  await expect.poll(() => run.output.stderr, { interval: 10 }).toContain("✓ validations");
  const survivors = watchChildren(run.child.pid);
  expect(survivors().length).toBeGreaterThanOrEqual(2);

  run.child.kill(signal);
  expect((await run.ended).code).toBe(code);
  await expect.poll(survivors).toEqual([]);
  await cuadre(cwd, ["run", ...EXAMPLE]);
  expect(await states(cwd)).toEqual(["succeeded", "cancelled"]);
});

test("the next run finishes the publication of one that was killed in the middle of it", async () => {
  const cwd = folderWith();
  const { id } = await json(cwd, ["run", ...EXAMPLE]);
  // The lake as it is between the publication's record and its copy into Delta.
  const records = join(cwd, ".cuadre/lake/cuadre.records");
  const job = join(records, "jobs", `${id}.json`);
  writeFileSync(job, readFileSync(job, "utf8").replace('"state": "succeeded"', '"state": "running"'));
  writeFileSync(join(cwd, ".cuadre/run.json"), JSON.stringify({ format: 1, jobId: id }));
  rmSync(join(records, "publications/default/compensation/00000001.delta.json"));
  rmSync(join(records, "decisions", id, "00000003.json"));
  rmSync(join(cwd, ".cuadre/lake/default"), { recursive: true });

  await cuadre(cwd, ["run", ...EXAMPLE, "--dry-run"]);
  expect(await states(cwd)).toEqual(["succeeded", "succeeded"]);
  expect(readDelta(join(cwd, ".cuadre/lake/default/compensation/transfers")).rows).toHaveLength(3);
});

test("run and submit hand their job to a service that is up", async () => {
  const cwd = folderWith({ "in/validations/a.csv": readFileSync(TAPS), "copy/a.csv": readFileSync(TAPS) });
  const { url, child, ended } = await serve(cwd);
  const survivors = watchChildren(child.pid);

  const run = await json(cwd, ["run", ...EXAMPLE]);
  expect(run).toMatchObject({
    published: true,
    manifest: { request: { inputs: { validations: { uri: [expect.stringMatching(/^upload:/)] } } } },
  });
  const twins = ["in/validations", "copy", "in/validations/a.csv"].flatMap((path) => [
    "--input",
    `validations=${path}`,
  ]);
  const twice = await json(cwd, ["run", "compensation", "--period", "2026-03", ...twins, "--dry-run"]);
  expect(twice.manifest.inputs.validations.files).toHaveLength(2);

  const submit = () =>
    json(cwd, [
      "submit",
      "compensation",
      "--period",
      "2026-03",
      "--input",
      "in",
      "--url",
      url,
      "--idempotency-key",
      "k",
      "--out",
      "out",
    ]);
  expect((await submit()).id).toBe((await submit()).id);
  expect(readFileSync(join(cwd, "out/by_operator.csv"), "utf8")).toContain("TITSA,5.00,0.00,5.00");
  expect((await json(folderWith(), ["jobs", "list", "--url", url])).items).toHaveLength(3);
  expect(await cuadre(cwd, ["up", "--port", "0"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("already up"),
  });

  child.kill("SIGTERM");
  expect((await ended).code).toBe(0);
  await expect.poll(survivors).toEqual([]);
  expect(
    existsSync(join(cwd, ".cuadre/redis/appendonly.aof")) || existsSync(join(cwd, ".cuadre/redis/appendonlydir")),
  ).toBe(true);
});

test("a service that is stopped hands its job back, and finishes it when it is up again", async () => {
  const cwd = folderWith();
  const job = await longJob(cwd);
  const first = await serve(cwd);
  const { id } = await json(cwd, ["submit", ...job, "--url", first.url]);
  const status = async (url) => (await fetch(`${url}/v1/jobs/${id}`)).json();
  await expect.poll(async () => (await status(first.url)).progress).toBeGreaterThan(0);
  first.child.kill("SIGTERM");
  await first.ended;
  expect(await states(cwd)).toEqual(["queued"]);

  const second = await serve(cwd);
  await expect.poll(() => status(second.url)).toMatchObject({ state: "succeeded", attempts: 2 });
});

test("a service starts its embedded Redis and engine again when they are killed", async () => {
  const cwd = folderWith();
  const { url, child, output } = await serve(cwd);
  for (const [id] of watchChildren(child.pid)().filter(([id, , group]) => id === group))
    process.kill(Number(id), "SIGKILL");
  await expect.poll(() => output.stderr.match(/is started again/g)).toHaveLength(2);
  await expect.poll(async () => (await fetch(`${url}/readyz`)).status).toBe(200);
  expect(await json(cwd, ["run", ...EXAMPLE])).toMatchObject({ published: true });
});

test("a key from `keys new` lets its holder in, and appears in no log or record", async () => {
  const cwd = folderWith();
  expect(await cuadre(cwd, ["up", "--host", "0.0.0.0", "--port", "0"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("needs apiKeys"),
  });
  const { stdout } = await cuadre(cwd, ["keys", "new", "--name", "billing", "--role", "operator", "--book", "default"]);
  const [key] = /cuadre_\S+/.exec(stdout);
  writeFileSync(join(cwd, "cuadre.yaml"), stdout.slice(stdout.indexOf("apiKeys:")));
  const { url, output } = await serve(cwd, "up", { CUADRE_LOG_LEVEL: "debug" });

  expect(await cuadre(cwd, ["run", ...EXAMPLE])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("CUADRE_API_KEY"),
  });
  const job = await json(cwd, ["run", ...EXAMPLE], { CUADRE_API_KEY: key });
  expect(job).toMatchObject({ published: true, submittedBy: "billing" });
  expect((await cuadre(cwd, ["jobs", "cancel", job.id, "--url", url, "--api-key", key])).stderr).toContain(
    "it has succeeded",
  );
  expect(spawnSync("grep", ["-rF", key, cwd]).status).toBe(1);
  expect(output.stderr).not.toContain(key);
});

test("api and worker run as separate processes on a shared Redis and engine", async () => {
  const cwd = folderWith();
  const env = { REDIS_URL: parts.redis, SPARK_REMOTE: sail.url };
  const api = await serve(cwd, "api", env);
  const { id, state } = await json(cwd, ["submit", ...EXAMPLE, "--url", api.url]);
  expect(state).toBe("queued");
  const unwanted = await json(cwd, ["submit", ...EXAMPLE, "--url", api.url]);
  expect((await json(cwd, ["jobs", "cancel", unwanted.id])).state).toBe("cancelled");

  const worker = await serve(cwd, "worker", env);
  await expect
    .poll(async () => (await fetch(`${api.url}/v1/jobs/${id}`)).json())
    .toMatchObject({ published: true, state: "succeeded" });
  expect((await fetch(`${worker.url}/readyz`)).status).toBe(200);
  await expect
    .poll(async () => (await fetch(`${worker.url}/metrics`)).text())
    .toContain('cuadre_jobs_total{type="compensation",state="succeeded"} 1');
});
