import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectProblem, openApi, taps } from "#test/api";
import { folderWith } from "#test/files";
import { Schedules } from "#workflows";

const headers = { "idempotency-key": "march" };
const jobs = { fares: { type: "compensation", inputs: "in" } };
const idsOf = async (responses) => [...new Set((await Promise.all(responses)).map((response) => response.json().id))];

test("books that race for one key get one job each", async () => {
  const root = folderWith();
  const { submit, upload, get } = await openApi({ hasWorker: false, root });
  const racers = ["default", "north", "south"].map(async (book) => {
    const request = { book, inputs: { validations: await upload(taps, `&book=${book}`) } };
    const ids = await idsOf(Array.from({ length: 10 }, () => submit(request, headers)));
    expect(ids).toEqual([expect.any(String)]);
    expectProblem(await submit({ ...request, period: "2026-04" }, headers), 409, `another request, job ${ids[0]}`);
  });
  await Promise.all(racers);
  expect((await get("/v1/jobs")).json().items).toHaveLength(3);
  // Earlier releases keep a key here, and look for it nowhere else.
  expect(readdirSync(join(root, "cuadre.records/keys"))).toContain(
    `${createHash("sha256").update("march").digest("hex")}.json`,
  );
});

test("books that race for one key get one workflow run each", async () => {
  const workflows = { north: { book: "north", jobs }, south: { book: "south", jobs } };
  const { post, get } = await openApi({ hasWorker: false, workflows });
  const racers = Object.keys(workflows).map(async (name) => {
    const start = (period) => post(`/v1/workflows/${name}/runs`, { period }, headers);
    expect(await idsOf(Array.from({ length: 5 }, () => start("2026-03")))).toEqual([expect.any(String)]);
    expectProblem(await start("2026-04"), 409, /another request/);
  });
  await Promise.all(racers);
  expect((await get("/v1/workflow-runs")).json().items).toHaveLength(2);
});

test("a tick does not fire again when its workflow moves to another book", async () => {
  const root = folderWith();
  for (const book of ["north", "south"]) {
    const close = { book, schedule: "0 6 1 * *", jobs };
    const { workflows, lake, get } = await openApi({ hasWorker: false, root, workflows: { close } });
    const schedules = new Schedules(workflows, lake, "UTC");
    for (const now of ["2026-03-15", "2026-04-02"]) await schedules.fire(new Date(now));
    expect((await get("/v1/workflow-runs")).json().items).toMatchObject([{ book: "north" }]);
  }
});
