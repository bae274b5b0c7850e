// Several APIs and workers on one lake.
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { Engine } from "#engine";
import { callFunction, lit } from "#spark-connect";
import { taps } from "#test/api";
import { spark } from "#test/parts";
import { readDelta } from "#test/python";
import { deploy, until } from "./deployment.ts";

async function deployed(roles, options) {
  const deployment = await deploy({ ...options, settings: { leaseSeconds: 30, ...options?.settings } });
  onTestFinished(deployment.stop);
  await Promise.all(roles.map((role) => deployment.start(role)));
  const payouts = {
    type: "payouts",
    period: "2026-03",
    inputs: { claims: await deployment.upload("claim,payee,amount\n1,A,1.00\n") },
  };
  return { ...deployment, payouts };
}

test("twenty jobs race for a period on three workers, while other books and types go on", async () => {
  const { post, upload, ended, call, holdAt, running, lake, payouts } = await deployed([
    "api",
    "worker",
    "worker",
    "worker",
  ]);
  const submit = async (euros, book = "default") => {
    const validations = await upload(taps.replaceAll("10.00", `${euros}.00`), book);
    return (await post("jobs", { type: "compensation", period: "2026-03", book, inputs: { validations } })).id;
  };

  // The first holds the lock of its book and type while the others' jobs run to their end.
  const held = holdAt("before the receipt");
  const ids = [await submit(100), await submit(101)];
  const { release } = await held;
  for (const id of [await submit(7, "other"), (await post("jobs", payouts)).id])
    expect((await ended(id)).published).toBe(true);
  ids.push(...(await Promise.all(Array.from({ length: 18 }, (_, at) => submit(102 + at)))));
  release();

  const jobs = await Promise.all(ids.toSorted().map(ended));
  const winner = jobs.at(-1);
  expect(new Set(jobs.map(({ state }) => state))).toEqual(new Set(["succeeded"]));
  expect(new Set(jobs.map(({ summary }) => summary.shared)).size).toBe(20);
  expect((await call("books/default/periods/compensation/2026-03")).current.jobId).toBe(winner.id);
  for (const { name, rows } of winner.tables) {
    expect(readDelta(join(lake, "default/compensation", name)).rows.map((row) => row.job_id)).toEqual(
      Array(rows).fill(winner.id),
    );
  }
  expect(running("worker").filter(({ log }) => log.includes("job ended"))).toHaveLength(3);
});

test("history, keys and waiting jobs come back to an emptied Redis", async () => {
  const { post, call, ended, start, running, emptyRedis, payouts } = await deployed(["api", "api", "worker"]);
  const apis = running("api");
  const once = (key, at = 0) => post("jobs", payouts, { "idempotency-key": key }, apis[at % 2]);
  const burst = await Promise.all(Array.from({ length: 100 }, (_, at) => once("done", at)));
  expect(new Set(burst.map(({ id }) => id)).size).toBe(1);
  const done = await ended(burst[0].id);
  await running("worker")[0].kill("SIGTERM");
  const waiting = [await once("first"), await once("second")];
  const before = await call("jobs");
  expect(before.items).toHaveLength(3);

  await emptyRedis();
  expect(await call("jobs")).toEqual(before);
  expect(await once("done")).toEqual(done);
  expect((await once("first")).id).toBe(waiting[0].id);
  await until(() => apis.some(({ log }) => log.includes("queued from the lake")));
  expect(await call("jobs")).toEqual(before);

  await start("worker");
  for (const { id } of waiting) expect(await ended(id)).toMatchObject({ state: "succeeded", attempts: 1 });
  expect((await call("books/default/periods/payouts/2026-03")).current.jobId).toBe(waiting[1].id);
});

test.runIf(spark).for(["running", "frozen"])(
  "cancelling through another replica stops the Spark query of a %s worker",
  async (state) => {
    const { post, call, running, payouts } = await deployed(["api", "api", "worker"], { engine: spark.url });
    const [worker] = running("worker");
    const property = randomUUID();
    const session = await new Engine(spark.url).open();
    onTestFinished(() => session.stop());
    const read = callFunction("java_method", lit("java.lang.System"), lit("getProperty"), lit(property)).alias("tick");
    const tick = async () => (await session.range(1, 1).select(read).first()).tick;
    const isRunning = async () => (await tick()) !== (await sleep(200).then(tick));

    const { id } = await post("jobs", { ...payouts, params: { endless: property } });
    await until(isRunning);
    if (state === "frozen") worker.child.kill("SIGSTOP");
    const promised = sleep(5_000);
    expect(await post(`jobs/${id}/cancel`, {}, {}, running("api")[1])).toMatchObject({ state: "cancelled" });
    await promised;
    expect(await isRunning()).toBe(false);

    worker.child.kill("SIGCONT");
    await until(() => worker.log.includes("job dropped"));
    expect(await call(`jobs/${id}`)).toMatchObject({
      state: "cancelled",
      published: false,
      error: { code: "cancelled" },
    });
  },
);

test("a cancellation and a publication cannot both happen", async () => {
  const { post, call, ended, holdAt, payouts } = await deployed(["api", "worker"]);
  const early = holdAt("before the decision to publish");
  const first = await post("jobs", payouts);
  const { worker, release } = await early;
  await post(`jobs/${first.id}/cancel`);
  release();
  await until(() => worker.log.includes("job dropped"));
  await expect(call("books/default/periods/payouts/2026-03")).rejects.toThrow("has not published");

  const late = holdAt("before the publication's record");
  const second = await post("jobs", payouts);
  const held = await late;
  await expect(post(`jobs/${second.id}/cancel`)).rejects.toThrow(/^409 .*has begun to publish/);
  held.release();
  expect(await ended(second.id)).toMatchObject({ state: "succeeded", published: true });
});

test.each([
  ["hands its job back", "in the step payments", 0, "queued"],
  ["finishes its job within its grace", "in the step payments", 60, "succeeded"],
  ["finishes a publication", "between the tables' commits", 0, "succeeded"],
])("on SIGTERM a worker %s", async (_, moment, graceSeconds, state) => {
  const { post, call, ended, start, holdAt, payouts } = await deployed(["api", "worker"], {
    settings: { graceSeconds },
  });
  const held = holdAt(moment);
  const { id } = await post("jobs", payouts);
  const { worker, release } = await held;
  const exit = worker.kill("SIGTERM");
  await until(() => worker.log.includes("stopping"));
  release();
  expect(await exit).toBe(0);
  expect((await call(`jobs/${id}`)).state).toBe(state);

  if (state === "queued") await start("worker");
  expect(await ended(id)).toMatchObject({ published: true, attempts: state === "queued" ? 2 : 1 });
});
