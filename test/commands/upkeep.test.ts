// Pruning a lake, and restoring one.
import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectProblem, openApi, taps } from "#test/api";
import { cuadre, EXAMPLE, json, serve } from "#test/cli";
import { folderWith, inAnyOrder } from "#test/files";
import { readDelta } from "#test/python";

test("prune removes only what no publication and no unfinished job needs", async () => {
  const home = folderWith();
  const root = join(home, "lake");
  const { get, submit, finish, upload, lake } = await openApi({ root });
  const uploads = {};
  const run = async (name, text, more) => {
    uploads[name] = await upload(text);
    return finish({ inputs: { validations: uploads[name] }, ...more });
  };
  const priced = (price) => taps.replaceAll("10.00", price);
  const replaced = await run("replaced", priced("1.00"));
  const current = await run("current", priced("2.00"));
  const dry = await run("dry", priced("3.00"), { dryRun: true });
  const failed = await run("failed", priced("oops"));
  await run("current", priced("2.00"), { dryRun: true });
  uploads.unused = await upload("never used");
  uploads.waiting = await upload(priced("4.00"));
  const { status, ...rest } = await lake.jobs.get(dry.id);
  const request = { ...status.manifest.request, inputs: { validations: { uri: uploads.waiting } } };
  await lake.jobs.create({
    ...rest,
    status: {
      ...status,
      id: crypto.randomUUID(),
      state: "queued",
      finishedAt: null,
      manifest: { ...status.manifest, request },
    },
  });
  const leftovers = [`cuadre.files/jobs/${current.id}/attempt-0`, "cuadre.files/uploads/default/cut-short.data"];
  mkdirSync(join(root, leftovers[0]));
  for (const name of ["cut-short.data", "arriving.data"])
    writeFileSync(join(root, "cuadre.files/uploads/default", name), "");
  utimesSync(join(root, leftovers[1]), 0, 0);

  const prune = (...flags) => json(home, ["prune", "--home", home, ...flags]);
  const files = () => readdirSync(root, { recursive: true }).sort();
  const tablesOf = (job) =>
    Promise.all(job.tables.map(async ({ name }) => (await get(`/v1/jobs/${job.id}/tables/${name}`)).json()));
  const before = { files: files(), tables: [await tablesOf(replaced), await tablesOf(current)] };
  expect(await prune("--dry-run")).toEqual({ jobs: [], uploads: [], leftovers: [leftovers[1]] });
  const foreseen = await prune("--older-than", "0", "--dry-run");
  expect(files()).toEqual(before.files);

  const pruned = await prune("--older-than", "0");
  expect(pruned).toEqual(foreseen);
  expect(pruned).toMatchObject({ jobs: [dry.id, failed.id, expect.any(String)], leftovers });
  expect(pruned.uploads.sort()).toEqual(["dry", "failed", "unused"].map((name) => `default/${uploads[name]}`).sort());
  expect(readdirSync(join(root, "cuadre.files/jobs")).sort()).toEqual([replaced.id, current.id]);
  expect(await prune("--older-than", "0")).toEqual({ jobs: [], uploads: [], leftovers: [] });

  expect([await tablesOf(replaced), await tablesOf(current)]).toEqual(before.tables);
  expect((await get(`/v1/jobs/${dry.id}`)).json()).toMatchObject({
    summary: dry.summary,
    prunedAt: expect.any(String),
  });
  expectProblem(await get(`/v1/jobs/${dry.id}/tables/transfers`), 410, /were pruned/);
  expectProblem(await submit({ inputs: { validations: uploads.unused } }), 400, /has no upload/);
  expect((await finish({ inputs: { validations: uploads.current }, period: "2026-04" })).error).toBeNull();
});

test("a copy of the lake, restored into an empty home, gives the same jobs and figures", async () => {
  const [original, restored, backup] = [folderWith(), folderWith(), folderWith()];
  const lakeIn = (cwd) => join(cwd, ".cuadre/lake");
  await cuadre(original, ["run", ...EXAMPLE]);
  const first = await serve(original);
  const keyed = (cwd, url) => json(cwd, ["submit", ...EXAMPLE, "--url", url, "--idempotency-key", "march", "--wait"]);
  const { id } = await keyed(original, first.url);
  async function look(cwd, url) {
    const paths = ["jobs", "books/default/periods/compensation/2026-03", `jobs/${id}/tables/ledger?format=csv`];
    const answers = await Promise.all(paths.map(async (path) => (await fetch(`${url}/v1/${path}`)).text()));
    const delta = [0, 1].map((version) =>
      inAnyOrder(readDelta(join(lakeIn(cwd), "default/compensation/transfers"), version).rows),
    );
    return { answers: answers.map((text) => text.replaceAll(cwd, "")), delta };
  }
  const before = await look(original, first.url);
  expect(JSON.parse(before.answers[0]).items).toHaveLength(2);
  first.child.kill("SIGTERM");
  await first.ended;

  cpSync(lakeIn(original), join(backup, "lake"), { recursive: true });
  rmSync(original, { recursive: true });
  renameSync(backup, join(restored, ".cuadre"));
  const second = await serve(restored);
  expect(await look(restored, second.url)).toEqual(before);
  expect((await keyed(restored, second.url)).id).toBe(id);
  expect((await json(restored, ["run", ...EXAMPLE])).tables[0].version).toBe(2);
  expect(existsSync(original)).toBe(false);
});
