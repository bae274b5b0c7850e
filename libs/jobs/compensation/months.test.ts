// A pass from one month's file to the next.
import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { explain, reportOf } from "#analysis";
import { LOCAL_USER } from "#contract";
import { openBook } from "#test/book";
import { csvFile } from "#test/closing";
import { sail } from "#test/parts";
import { rides } from "./testing/taps.ts";

const on = (day, operator, pass = "P", terms = {}) => rides(pass, [operator], { day, ...terms });
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

function network() {
  const book = openBook(sail);
  return { ...book, month: (period, taps, more) => book.run({ period, inputs: { validations: taps }, ...more }) };
}

test("a late tap is one of this period, and is explained with the earlier months' files gone", async () => {
  const { month, services, lake } = network();
  const january = csvFile([...on("2026-01-10", "B"), ...on("2026-01-11", "A", "RESTING")]);
  await month("2026-01", january);
  rmSync(january);
  const job = await month("2026-02", [...on("2026-02-10", "C"), ...on("2026-01-05", "A")], { opening: "book" });

  // The book met B first, so B keeps the leftover cent.
  expect(await job.lines("by_pass")).toEqual([
    "P A 1 0.00 3.33 3.33",
    "P B 1 10.00 3.34 -6.66",
    "P C 1 0.00 3.33 3.33",
  ]);
  expect((await job.rows("ledger")).map(({ transaction_id }) => transaction_id)).toEqual([
    ...Array(2).fill("20260105"),
    ...Array(3).fill("20260210"),
  ]);
  expect((await lake.jobs.get(job.id)).steps["tallies.carried"].rows).toBe(3);

  const { sections } = await explain(
    services,
    { jobId: job.id, table: "by_pass", key: ["pass_id=P"], language: "en" },
    LOCAL_USER,
  );
  const taps = sections.find(({ title }) => title === "Taps").rows;
  expect(taps.map(({ operator, counted_in }) => `${operator} ${counted_in}`)).toEqual([
    "A 2026-02",
    "B 2026-01",
    "C 2026-02",
  ]);
  const { blocks } = await reportOf(services, { jobId: job.id, filters: [], language: "en" }, LOCAL_USER);
  expect(blocks[0].rows[0].taps).toBe(2);

  const otherWeight = await month("2026-03", on("2026-03-01", "A"), { params: { weight: "passengers" } });
  expect(otherWeight.error.message).toMatch(/weight validations.*weight passengers.*opening: inputs/);
  expect((await month("2026-03", on("2026-03-01", "A", "P", { price: "12.00" }))).error.message).toContain(
    "two prices",
  );
});

test("a first month warns of passes sold before it, and with their history goes on from there (lengthy)", async () => {
  const { month } = network();
  const sold = { sold_at: "2025-12-20 10:00:00" };
  const january = on("2026-01-10", "B", "P", sold);
  expect(codesOf(await month("2026-01", january))).toEqual(["no_history"]);

  const december = [...on("2025-12-21", "A", "P", sold), ...on("2025-12-22", "A", "RESTING", sold)];
  const live = await month("2026-01", [...december, ...january]);
  expect([codesOf(live), await live.lines("transfers")]).toEqual([[], ["A B 5.00"]]);
  expect(codesOf(await month("2026-01", january, { dryRun: true }))).toEqual(["no_history", "rows_dropped"]);
  const next = await month("2026-02", [...december, ...on("2026-02-01", "B", "RESTING", sold)], { opening: "book" });
  expect([codesOf(next), await next.lines("transfers")]).toEqual([["already_counted"], ["A B 5.00"]]);
});

test("a quarantined pass comes back without being paid twice", async () => {
  const { month } = network();
  const [january, february] = [on("2026-01-10", "A"), [...on("2026-02-10", "B"), ...on("2026-02-11", "B", "OTHER")]];
  await month("2026-01", january);
  const broken = await month("2026-02", [...february, ...on("2026-02-12", "B", "P", { price: "oops" })], {
    onBadRows: "quarantine",
  });
  expect(broken.summary.shared).toBe("10.00");
  const back = await month("2026-03", [...january, ...february], { opening: "book" });
  expect([back.summary.shared, await back.lines("transfers")]).toEqual(["0.00", ["A B 5.00"]]);
});

test("a pass whose history was quarantined in the first month cannot open with nothing (lengthy)", async () => {
  const { month } = network();
  const taps = (price) => [...on("2025-12-21", "A", "P", { price }), ...on("2026-01-10", "B")];
  await month("2026-01", taps("oops"), { onBadRows: "quarantine" });
  const february = on("2026-02-01", "B");
  expect((await month("2026-02", february)).error.message).toContain("the history of its pass was quarantined");
  await month("2026-01", taps("10.00"));
  expect(await (await month("2026-02", february)).lines("transfers")).toEqual(["A B 1.67"]);
});

test("a late tap of a pass at rest is not taken for its history", async () => {
  const { month } = network();
  const january = [...rides("P", ["A", "A", "A"], { day: "2026-01-10" })];
  await month("2026-01", january);
  const late = [...on("2026-01-30", "B"), ...on("2026-02-01", "A", "OTHER")];
  expect((await month("2026-02", late)).error).toMatchObject({
    code: "history_missing",
    message: expect.stringContaining("opening: book"),
  });
  expect(codesOf(await month("2026-02", [january[0], ...late]))).toEqual(["uncounted_rows"]);
});
