// Stops a job at a chosen moment, in a chosen way, and then checks the promises.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Lake } from "#lake";
import { readDelta } from "#test/python";
import { deploy, rowsInDelta, until } from "./deployment.ts";

export const MOMENTS = [
  "before the decision to attempt",
  "in the step claims",
  "in the step brought_forward",
  "in the step bad_data",
  "in the step payments",
  "in the step total",
  "in the step carried_forward",
  "in the step checks",
  "before the decision to publish",
  "before the publication's record",
  "before the first table's commit",
  "in the first table's commit",
  "between the tables' commits",
  "before the receipt",
  "before the decision to end",
];

/** Each is called while `worker` is held at the moment, and must release it or kill it. */
export const FAULTS = {
  async "the worker is killed"({ deployment, worker }) {
    await worker.kill();
    await deployment.start("worker");
  },
  async "the API is killed"({ deployment, release, prepare, random }) {
    const [api] = deployment.running("api");
    const submit = await prepare();
    const cutShort = submit().catch(() => undefined);
    await sleep(random() * 12);
    await api.kill();
    release();
    const answered = await cutShort;
    await deployment.start("api", api.port);
    const repeated = await submit();
    expect(repeated).toBe(answered ?? repeated);
  },
  async "Redis is killed"({ deployment, release }) {
    const restart = await deployment.killRedis();
    release();
    await sleep(500);
    await restart();
  },
  async "Redis is emptied"({ deployment, release, random }) {
    await deployment.emptyRedis();
    // Long enough, at times, for the job to be queued again and taken while its first worker still has it.
    await sleep(random() * 1_500);
    release();
  },
  async "the engine is killed"({ deployment, release }) {
    const restart = await deployment.killEngine();
    release();
    await restart();
  },
  async "the worker is frozen until a newer job has published"({
    deployment,
    worker,
    release,
    prepare,
    random,
    jobId,
  }) {
    worker.child.kill("SIGSTOP");
    expect(await deployment.ended(await (await prepare())())).toMatchObject({ published: true });
    if (random() < 0.5) await deployment.ended(jobId);
    release();
    worker.child.kill("SIGCONT");
  },
  async "the gRPC stream is cut"({ deployment: { relay }, release, random }) {
    release();
    await sleep(random() * 10);
    relay.isDown = true;
    relay.cut();
    await sleep(random() * 400);
    relay.isDown = false;
  },
  async "the disk is full"({ deployment: { disk }, release, worker }) {
    const logged = worker.log.length;
    disk.fill();
    release();
    // Deleting a working copy makes room, so the disk is kept full until the worker has met that.
    await until(
      () => disk.fill() || /job queued again|could not be read or saved|job ended/.test(worker.log.slice(logged)),
    );
    disk.free();
  },
};

export const EVERY_CASE = MOMENTS.flatMap((moment) => Object.keys(FAULTS).map((fault) => [fault, moment]));
export const SEED = Number(process.env.CHAOS_SEED ?? 1);
const PERIODS = ["2026-01", "2026-02", "2026-03"];

export function seeded(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** The cases run one after another on one deployment and lake, so that each also checks what the earlier ones left. */
export function testFaults(engine, cases) {
  const random = seeded(SEED);
  const accepted = new Map();
  const seen = { tookAnotherAttempt: 0, superseded: 0, deltaRepairs: 0 };
  let deployment = null;
  let count = 0;

  /** Gives a function that submits one job, however often it is called. No two jobs pay the same. */
  async function prepare(period) {
    const euros = ++count;
    const claims = await deployment.upload(`claim,payee,amount\n1,A,${euros}.01\n2,A,0.10\n3,B,1000.00\n`);
    const receipts = await deployment.upload(`receipt,day,amount\n${period},${period}-01,${euros}.00\n`);
    return async () => {
      const { id } = await deployment.post(
        "jobs",
        { type: "payouts", period, inputs: { claims, receipts } },
        { "idempotency-key": `k${euros}` },
      );
      accepted.set(id, { period, euros, lines: [`A ${euros}.11`, "B 1000.00", `all ${1000 + euros}.11`] });
      return id;
    };
  }

  const linesOf = (rows) =>
    rows.map((row) => `${row.period} ${row.job_id} ${row.payee} ${Number(row.amount).toFixed(2)}`).sort();
  const tables = () => ["payments", "total"].map((name) => join(deployment.lake, "default/payouts", name));
  const newest = () => new Map([...accepted].map(([id, { period }]) => [period, id]));
  const expectedLines = () =>
    [...newest()].flatMap(([period, id]) => accepted.get(id).lines.map((line) => `${period} ${id} ${line}`)).sort();
  const times = (log, pattern) => log.split(pattern).length - 1;
  const isIdle = ({ log }) =>
    times(log, "job taken") === times(log, /job ended|job dropped|job queued again|could not be read or saved/);

  async function expectPromisesKept(ids) {
    const jobs = await Promise.all(ids.map(deployment.ended));
    await until(() => deployment.running("worker").every(isIdle));
    expect(await Promise.all(ids.map(deployment.ended))).toEqual(jobs);

    const lake = new Lake({ root: deployment.lake });
    expect(await lake.jobs.ids()).toEqual([...accepted.keys()]);
    const { publications } = await lake.publications("default", "payouts").read();
    for (const { id, state, error, published, warnings, attempts } of jobs) {
      expect({ state, error }).toEqual({ state: "succeeded", error: null });
      expect(publications.filter(({ jobId }) => jobId === id)).toHaveLength(published ? 1 : 0);
      const codes = warnings.map(({ code }) => code).filter((code) => !/^(stale_|missing_period)/.test(code));
      expect(codes).toEqual(published ? [] : ["superseded"]);
      seen.tookAnotherAttempt += Number(attempts > 1);
      seen.superseded += Number(!published);
    }
    // What is carried is in step with what is published: a period has all receipts so far, or is marked as stale.
    for (const [period, id] of newest()) {
      const { current, stale } = await deployment.call(`books/default/periods/payouts/${period}`);
      expect(current.jobId).toBe(id);
      const soFar = [...newest()].filter(([other]) => other <= period).map(([, job]) => accepted.get(job).euros);
      const { summary } = await deployment.call(`jobs/${id}`);
      if (!stale) expect(summary.amount, period).toBe(`${soFar.reduce((total, one) => total + one)}.00`);
    }
    const served = (await deployment.call(`jobs/${ids.at(-1)}/tables/total`)).items;
    expect(served.map(({ payee, amount }) => `${payee} ${amount}`)).toEqual(accepted.get(ids.at(-1)).lines.slice(-1));
    await expect
      .poll(async () => linesOf((await Promise.all(tables().map(rowsInDelta))).flat()))
      .toEqual(expectedLines());
    const listed = async () => (await deployment.call("jobs?state=succeeded")).items.map(({ id }) => id);
    await expect.poll(listed).toEqual(expect.arrayContaining(ids));
  }

  beforeAll(async () => {
    deployment = await deploy({ engine, hasSmallDisk: true });
    await Promise.all(["api", "worker", "worker"].map((role) => deployment.start(role)));
  });
  afterAll(() => deployment?.stop());

  test.for(cases)("%s %s", async ([fault, moment], { skip, task }) => {
    skip(fault.includes("disk") && !deployment.disk, "only root can mount a small disk to fill");
    const period = PERIODS[Math.floor(random() * PERIODS.length)];
    const [earlier, workers] = [
      accepted.size,
      deployment.running("worker").map((worker) => [worker, worker.log.length]),
    ];
    const held = deployment.holdAt(moment);
    const jobId = await (await prepare(period))();
    await FAULTS[fault]({ deployment, ...(await held), jobId, random, prepare: () => prepare(period) });
    const logs = () => workers.map(([{ log }, from]) => log.slice(from)).join("\n");
    await expectPromisesKept([...accepted.keys()].slice(earlier)).catch((error) => {
      console.error(task.name, logs());
      throw error;
    });
    seen.deltaRepairs += times(logs(), "were repaired");
  });

  test("another Delta reader agrees with all of it", () => {
    expect(linesOf(tables().flatMap((table) => readDelta(table).rows))).toEqual(expectedLines());
    console.log(`${cases.length} faults, seed ${SEED}:`, { jobs: accepted.size, ...seen });
  });
}
