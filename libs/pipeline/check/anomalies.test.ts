import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadConfig } from "#config";
import { defineJob } from "#definition";
import { jobTypes } from "#jobs";
import { Metrics } from "#monitoring";
import { openBook } from "#test/book";
import { copier } from "#test/copier";
import { engines, sail } from "#test/parts";
import { isFar } from "./anomalies.ts";

const { anomalies } = await loadConfig({}, {});
const unusual = ({ warnings }) => warnings.filter(({ code }) => code === "anomaly").map(({ message }) => message);

test("among months within 7% of a level, another is ordinary and one of half is not", () => {
  const month = fc.integer({ min: 9_300, max: 10_700 });
  const holds = fc.property(fc.array(month, { minLength: 3, maxLength: 12 }), month, (earlier, now) => {
    expect(isFar(String(now), earlier.map(String), anomalies)).toBe(false);
    expect(isFar(String(now >> 1), earlier.map(String), anomalies)).toBe(true);
  });
  fc.assert(holds, { seed: 2026, numRuns: 2_000 });
  expect(isFar("1", ["100", "100"], anomalies)).toBe(false);
  expect(isFar("5", ["3", "3", "3"], anomalies)).toBe(false);
  expect(isFar("50.00", ["100.00", "100.00", "100.00"], { ...anomalies, minChangePercent: 60 })).toBe(false);
});

test("a month that arrives half empty warns and is counted, though its input holds all earlier months", async () => {
  const book = openBook(sail);
  const metrics = new Metrics(jobTypes);
  const validations = [];
  async function run(month, passes, dryRun) {
    const taps = Array.from({ length: passes }, (_, pass) => ({
      pass_id: `${month}-${pass}`,
      price: "30.00",
      transaction_id: 1,
      validated_at: `2026-0${month}-09 08:00:00`,
      operator: "ABC"[pass % 3],
    }));
    const job = await book.run({
      period: `2026-0${month}`,
      inputs: { validations: [...validations, ...taps] },
      params: { ledger: false },
      dryRun,
    });
    if (!dryRun) validations.push(...taps);
    metrics.countEnded(job);
    return unusual(job);
  }
  const counted = async () => /anomalies_total{type="compensation"} (\d+)/.exec(await metrics.registry.metrics())[1];
  for (const [index, passes] of [600, 560, 630, 585].entries()) expect(await run(index + 1, passes)).toEqual([]);
  expect(await run(5, 300, true)).toHaveLength(3);
  expect(await counted()).toBe("0");
  expect(await run(5, 300)).toEqual([
    "Rows of validations: 300 is unusual. The last 4 periods had from 560 to 630.",
    "The total shared: 9000.00 is unusual. The last 4 periods had from 16800.00 to 18900.00.",
    expect.stringContaining("earned is unusual for 3 payees: A 3000.00 (usually 5925.00)"),
  ]);
  expect(await counted()).toBe("3");
});

describe.each(engines)("on $name", (engine) => {
  test("among hundreds of payees that vary widely, only the one paid ten times over stands out", async () => {
    const [table] = copier.tables;
    const book = openBook(engine, {
      definitions: [defineJob({ type: "copier", tables: [table], payees: { table, amount: "amount" } })],
    });
    const run = (month, slip = 1) => {
      const shares = fc.sample(fc.noBias(fc.integer({ min: 60, max: 140 })), { seed: month, numRuns: 500 });
      const things = shares.map((share, id) => ({
        id: `P${id}`,
        amount: share * (1 + (id % 40)) * (id === 77 ? slip : 1),
      }));
      return book.run({ period: `2026-0${month}`, inputs: { things }, dryRun: month > 3 });
    };
    for (const month of [1, 2, 3]) await run(month);
    expect(unusual(await run(4, 10))).toEqual([expect.stringMatching(/^amount is unusual for 1 payee: P77 /)]);
  });
});
