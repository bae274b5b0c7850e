import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { defineJob, field, table } from "#definition";
import { Engine } from "#engine";
import { Lake, PlainDeltaTable } from "#lake";
import { openBook } from "#test/book";
import { copier } from "#test/copier";
import { folderWith } from "#test/files";
import { engines, sail, spark } from "#test/parts";
import { readDelta } from "#test/python";
import { tcpRelay } from "#test/relays";
import { Cancellation } from "../index.ts";

const request = (period, price, more = {}) => ({
  period,
  inputs: {
    validations: [{ pass_id: period, price, transaction_id: 1, validated_at: `${period}-05 08:00:00`, operator: "A" }],
  },
  ...more,
});
const delta = (book, table, version) => readDelta(join(book.root, "default/compensation", table), version);
const payments = (book, version) =>
  delta(book, "transfers", version)
    .rows.map((row) => `${row.period} ${row.amount} ${row.job_id}`)
    .sort();

describe.each(engines)("on $name", (engine) => {
  test("a commit that a dead worker's query makes late is noticed and undone", async () => {
    const book = openBook(engine, { definitions: [copier] });
    const copied = () => readDelta(join(book.root, "default/copier/copy")).rows.map((row) => `${row.id} ${row.job_id}`);
    const replaced = await book.run({ inputs: { things: [{ id: "old" }] } });
    const current = await book.run({ inputs: { things: [{ id: "new" }] } });
    expect(await book.repair("copier")).toBe(false);

    await book.commitAgain(replaced, "copy");
    expect(copied()).toEqual([`old ${replaced.id}`]);
    expect([await book.repair("copier"), await book.repair("copier")]).toEqual([true, false]);
    expect(copied()).toEqual([`new ${current.id}`]);
  });

  test("a table that the engine wrote takes linked files, and the other way round", async () => {
    const book = openBook(engine, { definitions: [copier] });
    const folder = join(book.root, "default/copier/copy");
    const publish = (period, id) => book.run({ period, inputs: { things: [{ id }] } });
    const byEngine = async (...args) => {
      const linking = vi.spyOn(PlainDeltaTable, "at").mockResolvedValue(undefined);
      await publish(...args).finally(() => linking.mockRestore());
    };
    await byEngine("2026-01", "replaced");
    await publish("2026-01", "linked");
    await publish("2026-02", "replaced");
    await byEngine("2026-02", "written");
    await publish("2026-03", "linked");

    const isLinked = (version) =>
      readFileSync(join(folder, `_delta_log/${`${version}`.padStart(20, 0)}.json`), "utf8").includes(
        '"engineInfo":"Cuadre"',
      );
    expect([0, 1, 2, 3, 4].map(isLinked)).toEqual([false, true, true, false, true]);
    rmSync(join(book.root, "cuadre.files"), { recursive: true });
    const read = await book.engine.withSession((spark) => spark.read.format("delta").load(folder).collect());
    for (const rows of [read, readDelta(folder).rows])
      expect(rows.map((row) => `${row.period} ${row.id}`).sort()).toEqual([
        "2026-01 linked",
        "2026-02 written",
        "2026-03 linked",
      ]);
  });

  test("a rerun replaces only its period, also with no rows, and deltalake reads every version", async () => {
    const book = openBook(engine);
    const february = await book.run(request("2026-02", "2.00"));
    const first = await book.run(request("2026-03", "3.00"));
    const second = await book.run(request("2026-03", "3.50", { params: { ledger: false } }));

    expect(payments(book)).toEqual([`2026-02 2.00 ${february.id}`, `2026-03 3.50 ${second.id}`]);
    expect(payments(book, first.tables.find(({ name }) => name === "transfers").version)).toContain(
      `2026-03 3.00 ${first.id}`,
    );
    expect(second.warnings).toMatchObject([{ code: "emptied_tables", message: expect.stringContaining("ledger") }]);
    expect(await first.lines("transfers")).toEqual(["CLEARING A 3.00"]);
    expect(delta(book, "ledger")).toEqual({
      partitions: ["period"],
      properties: {
        "delta.dataSkippingNumIndexedCols": "0",
        "delta.logRetentionDuration": "interval 3653 days",
        "delta.deletedFileRetentionDuration": "interval 3653 days",
      },
      rows: [{ ...(await february.rows("ledger"))[0], period: "2026-02", job_id: february.id }],
    });

    await book.run({ ...request("2026-04", "4.00"), period: "2026-03" });
    expect(payments(book)).toEqual([`2026-02 2.00 ${february.id}`]);
  });
});

test.runIf(spark)("Sail and Spark take turns on one lake", async () => {
  const book = openBook(sail);
  const onSpark = async (...args) =>
    book.deliver(await book.draft(request(...args)), { engine: new Engine(spark.url) });
  await book.run(request("2026-01", "1.00"));
  const [january, february] = [await onSpark("2026-01", "1.50"), await onSpark("2026-02", "2.00")];
  const march = await book.run(request("2026-03", "3.00"));
  expect(payments(book)).toEqual([
    `2026-01 1.50 ${january.id}`,
    `2026-02 2.00 ${february.id}`,
    `2026-03 3.00 ${march.id}`,
  ]);
  expect([february, march].map(({ manifest }) => manifest.versions.engine)).toEqual(["Spark 4.2.1", "Sail 0.7.2"]);
});

test("a dry run and a failed job leave the published figures alone", async () => {
  const book = openBook(sail);
  const published = await book.run(request("2026-03", "3.00"));
  const dry = await book.run(request("2026-03", "4.00", { dryRun: true }));
  const failed = await book.run(request("2026-03", "oops"));

  expect(dry).toMatchObject({ state: "succeeded", published: false });
  expect(await dry.lines("transfers")).toEqual(["CLEARING A 4.00"]);
  expect(failed.state).toBe("failed");
  expect(payments(book)).toEqual([`2026-03 3.00 ${published.id}`]);
  expect(await book.results.period("default", "compensation", "2026-03")).toMatchObject({
    current: { jobId: published.id },
    previous: [],
  });
  expect(readdirSync(join(book.root, "cuadre.files/jobs", failed.id, "attempt-1"))).not.toContain("scratch");
});

test("a deleted Delta table is made again, with every period", async () => {
  const book = openBook(sail);
  for (const period of ["2026-01", "2026-01", "2026-01", "2026-02"]) await book.run(request(period, "1.00"));
  const before = payments(book);
  rmSync(join(book.root, "default/compensation/transfers"), { recursive: true });
  expect([await book.repair("compensation"), await book.repair("compensation")]).toEqual([true, false]);
  expect(payments(book)).toEqual(before);
});

test("a table whose columns have changed is not published, and holds up no other job", async () => {
  const [copy] = copier.tables;
  const finer = table({ ...copy, columns: { ...copy.columns, amount: field.money({ scale: 4 }) } });
  const book = openBook(sail, { definitions: [copier] });
  const things = { inputs: { things: [{ id: "A", amount: "1.23" }] } };
  await book.run(things);
  const changed = await book.deliver(await book.draft(things), {
    definitions: [defineJob({ type: "copier", tables: [finer] })],
  });
  expect(changed).toMatchObject({ state: "failed", published: false, error: { code: "columns_changed" } });
  expect(changed.error.message).toContain("it had amount as decimal(18,2); it now has amount as decimal(18,4)");
  expect((await book.run(things)).error).toBeNull();
});

test("a job that was held up does not replace the figures of one submitted after it", async () => {
  const book = openBook(sail);
  const older = await book.draft(request("2026-03", "1.00"));
  const newer = await book.run(request("2026-03", "2.00"));
  const late = await book.deliver(older);
  expect(late).toMatchObject({ state: "succeeded", published: false, warnings: [{ code: "superseded" }] });
  expect(await late.lines("transfers")).toEqual(["CLEARING A 1.00"]);
  expect(payments(book)).toEqual([`2026-03 2.00 ${newer.id}`]);
});

describe("a publication cut short between its tables", () => {
  async function halfPublished() {
    const book = openBook(sail);
    const obstacle = join(book.root, "default/compensation/transfers");
    mkdirSync(join(obstacle, ".."), { recursive: true });
    writeFileSync(obstacle, "");
    const job = await book.run(request("2026-03", "3.00"));
    expect(job).toMatchObject({ state: "failed", published: true });
    rmSync(obstacle);
    return { book, job };
  }

  test("is finished by the next repair", async () => {
    const { book, job } = await halfPublished();
    expect(await book.repair("compensation")).toBe(true);
    expect(payments(book)).toEqual([`2026-03 3.00 ${job.id}`]);
    expect(delta(book, "ledger").rows).toHaveLength(1);
  });

  test("is finished by the next publication", async () => {
    const { book, job } = await halfPublished();
    const april = await book.run(request("2026-04", "4.00"));
    expect(payments(book)).toEqual([`2026-03 3.00 ${job.id}`, `2026-04 4.00 ${april.id}`]);
  });
});

test("a job that has ended is left alone when delivered again", async () => {
  const book = openBook(sail);
  const job = await book.run(request("2026-03", "3.00"));
  expect(await book.deliver(job.id)).toMatchObject({ attempts: 1, finishedAt: job.finishedAt });
});

test("a lost connection leaves the job for another try; bad data does not", async () => {
  const book = openBook(sail);
  const relay = Object.assign(await tcpRelay(sail.url), { isDown: true });
  const impatient = {
    withSession: (work, options) => new Engine(relay.url).withSession(work, { ...options, retry: { maxRetries: 2 } }),
  };
  const id = await book.draft(request("2026-03", "3.00"));
  expect(await book.deliver(id, { engine: impatient, mayRetry: true })).toMatchObject({
    state: "queued",
    error: { code: "engine_unreachable" },
  });
  expect(await book.deliver(id)).toMatchObject({ state: "succeeded", attempts: 2, error: null });
  expect(await book.deliver(await book.draft(request("2026-03", "oops")), { mayRetry: true })).toMatchObject({
    state: "failed",
  });
});

test("a restart of Sail between two queries, which forgets the session's settings, is noticed", async () => {
  const book = openBook(sail);
  const forgetful = {
    withSession: (work, options) =>
      book.engine.withSession(
        (spark) => spark.conf.set({ "spark.sql.ansi.enabled": "false" }).then(() => work(spark)),
        options,
      ),
  };
  const job = await book.deliver(await book.draft(request("2026-03", "3.00")), { engine: forgetful, mayRetry: true });
  expect(job).toMatchObject({
    state: "queued",
    published: false,
    error: { message: "The engine was restarted meanwhile." },
  });
});

test("a job aborted before its publication publishes nothing", async () => {
  const book = openBook(sail);
  const stop = new AbortController();
  const job = await book.deliver(await book.draft(request("2026-03", "3.00")), {
    signal: stop.signal,
    exclusively(...args) {
      stop.abort(new Cancellation("Stop."));
      return book.pipeline.exclusively(...args);
    },
  });
  expect(job).toMatchObject({ state: "cancelled", published: false });
  expect(existsSync(join(book.root, "default"))).toBe(false);
});

test("an engine that does not share the lake's disk is noticed", async () => {
  const book = openBook(sail);
  const lake = new Lake({ root: book.root, engineRoot: folderWith(), retentionDays: 1 });
  expect((await book.deliver(await book.draft(request("2026-03", "3.00")), { lake })).error.code).toBe(
    "lake_not_shared",
  );
});
