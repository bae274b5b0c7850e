// Given the whole history, nothing is paid twice or never.
import { expect, test } from "vitest";
import { Engine } from "#engine";
import { openBook } from "#test/book";
import { sail, spark } from "#test/parts";
import { rides } from "./testing/taps.ts";

const on = (day, operator, pass = "P1") => rides(pass, [operator], { day });
const [january, february, march] = [on("2026-01-10", "A"), on("2026-02-10", "B"), on("2026-03-10", "A")];
const late = on("2026-01-20", "C");

function network() {
  const book = openBook(sail);
  const request = (period, taps) => ({
    period,
    opening: "inputs",
    params: { ledger: false },
    inputs: { validations: taps.flat() },
  });
  return {
    ...book,
    request,
    close: (period, ...taps) => book.run(request(period, taps)),
    isStale: async (period) => (await book.results.period("default", "compensation", period)).stale,
  };
}

test.each([
  [
    "its earlier taps are missing",
    "2026-02",
    [february],
    /missing from the input.*Supply the whole history.*opening: book/,
  ],
  ["a tap came late", "2026-02", [january, late, february], /came late.*Rerun that earlier period/],
  ["a tap came late on a pass that has since gone quiet", "2026-02", [january, late], /came late/],
  ["a whole pass came late", "2026-02", [january, on("2026-01-20", "A", "P2")], /came late/],
  ["an earlier tap changed", "2026-02", [on("2026-01-10", "C"), february], /not those that were published/],
  ["a month was skipped", "2026-03", [january, february, march], /never published.*Run that period first/],
])("with January published, a later month fails where %s", async (_, period, taps, message) => {
  const { close } = network();
  await close("2026-01", january);
  const job = await close(period, ...taps);
  expect(job).toMatchObject({ state: "failed", published: false, error: { code: "bad_rows" } });
  expect(job.error.message).toMatch(message);
});

test("a pass opens with its latest closings, however many months ago", async () => {
  const { close } = network();
  await close("2026-01", january);
  await close("2026-02", on("2026-02-01", "A", "OTHER"));
  const job = await close("2026-03", january, on("2026-03-01", "B"));
  expect(await job.lines("transfers")).toEqual(["A B 5.00"]);
  expect(job.manifest.earlierJobs).toHaveLength(2);
});

test("missing taps are noticed even where they leave the openings equal", async () => {
  const { close } = network();
  const second = on("2026-01-20", "A");
  await close("2026-01", january, second);
  expect((await close("2026-02", second, february)).error.message).toMatch(/missing from the input/);
});

test("a quiet pass may have been cut from the input in part", async () => {
  const { close } = network();
  await close("2026-01", january, late);
  expect(await close("2026-02", late, on("2026-02-01", "A", "OTHER"))).toMatchObject({ error: null });
});

test("another book's figures, and a dry run's, are not history", async () => {
  const { close, run, request } = network();
  await run({ ...request("2026-01", [january]), book: "other" });
  await run({ ...request("2026-01", [january]), dryRun: true });
  expect(await close("2026-02", february)).toMatchObject({ error: null, summary: { shared: "10.00" } });
});

test("a month published while the job ran is checked at publication", async () => {
  const { close, draft, deliver, request, pipeline } = network();
  const job = await deliver(await draft(request("2026-02", [february])), {
    async exclusively(...args) {
      await close("2026-01", january);
      return pipeline.exclusively(...args);
    },
  });
  expect(job).toMatchObject({ state: "failed", published: false, attempts: 2, tables: [] });
  expect(job.error.message).toMatch(/paid twice/);
});

test("publishing January after February marks February stale only if it opens wrongly (lengthy)", async () => {
  const { close, isStale } = network();
  await close("2026-02", january, february);
  await close("2026-01", january);
  expect(await isStale("2026-02")).toBe(false);
  await close("2026-01", on("2026-01-10", "A", "OTHER"));
  expect(await isStale("2026-02")).toBe(true);
  await close("2026-01", january);
  expect(await isStale("2026-02")).toBe(false);
});

test("a rerun marks the later periods that it changes as stale, until they are run again", async () => {
  const { close, isStale } = network();
  await close("2026-01", january);
  await close("2026-02", january, february);
  await close("2026-03", january, february, march);
  await close("2026-04", on("2026-04-01", "A", "OTHER"));

  const rerun = await close("2026-01", january, late);
  expect(rerun.warnings).toMatchObject([
    { code: "stale_periods", message: expect.stringContaining(": 2026-02, 2026-03.") },
  ]);

  await close("2026-02", january, late, february);
  expect(await Promise.all(["2026-01", "2026-02", "2026-03", "2026-04"].map(isStale))).toEqual([
    false,
    false,
    true,
    false,
  ]);
});

test.skipIf(!spark)("Spark too finds late taps and stale periods", async () => {
  const { close, draft, deliver, request, isStale } = network();
  const closeOnSpark = async (period, ...taps) =>
    deliver(await draft(request(period, taps)), { engine: new Engine(spark.url) });
  await close("2026-01", january);
  await close("2026-02", january, february);
  expect((await closeOnSpark("2026-02", january, late, february)).error.message).toMatch(/came late/);
  await closeOnSpark("2026-01", january, late);
  expect(await isStale("2026-02")).toBe(true);
});

test("passes at rest are left alone while their history is as it was counted, and checked again once it is not (lengthy)", async () => {
  const book = openBook(sail);
  const [ancient, january, february] = [
    rides("OLD", ["A"], { day: "2025-06-01" }),
    rides("J", ["A", "B"], { day: "2026-01-05" }),
    rides("F", ["A"], { day: "2026-02-05" }),
  ];
  const history = [...ancient, ...january, ...february];
  const run = (period, validations, more) => book.run({ period, inputs: { validations }, ...more });
  const march = (earlier, more) => run("2026-03", [...earlier, ...rides("M", ["B"])], { dryRun: true, ...more });
  const passesOf = ({ steps }) => steps.find(({ name }) => name === "passes").rows;
  expect(passesOf(await run("2026-01", history))).toBe(2);
  expect(passesOf(await run("2026-02", history))).toBe(1);
  expect(passesOf(await march(history.toReversed()))).toBe(1);

  const repriced = history.map((tap) => (tap.pass_id === "J" ? { ...tap, price: "11.00" } : tap));
  expect((await march(repriced)).error.message).toContain("are not those that were published");
  expect((await march([...history, ...rides("LATE", ["A"], { day: "2026-01-20" })])).error.message).toContain(
    "came late",
  );
  await run("2026-01", repriced);
  expect((await march(history)).error.message).toContain("are not those that were published");
  await run("2026-02", history, { onBadRows: "quarantine" });
  expect((await march(history)).error.message).toContain("are not those that were published");
});
