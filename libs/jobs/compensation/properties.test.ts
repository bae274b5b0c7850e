// Seeded random networks, run as whole jobs and compared, table by table, with the plain calculation.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openBook } from "#test/book";
import { toMoney } from "#test/cents";
import { engines, isLong, sail } from "#test/parts";
import { plainCompensation } from "./testing/plain.ts";

const MONTHS = ["2026-01", "2026-02", "2026-03", "2026-04"];
const OPERATORS = ["TITSA", "MTSA", "TLE", "Ávila", "bus", "地铁", "😀", "ｚ"];
const cents = fc
  .oneof(fc.bigInt(0n, 12n), fc.bigInt(0n, 5_000n), fc.bigInt(99_999_999_000n, 99_999_999_999n))
  .map(toMoney);

// Few instants, and ids of several lengths, so that taps often tie.
const tap = (operators) =>
  fc.record({
    transaction_id: fc.oneof(fc.nat(150).map(String), fc.constantFrom("007", "é", "z", "ｚ", "😀")),
    validated_at: fc
      .tuple(fc.constantFrom(...MONTHS), fc.constantFrom("01 00:00:00", "15 08:30:00", "28 23:59:59"))
      .map((parts) => parts.join("-")),
    operator: fc.constantFrom(...operators),
    passengers: fc.constantFrom(1, 1, 1, 1, 2, 3, 0, -1, -1, -2, 10_000, -10_000),
    is_transfer: fc.constantFrom(false, false, false, true),
    fare: cents,
    line: fc.constantFrom("L1", "L2", null),
  });

const pass = (operators, minTaps, maxTaps) =>
  fc.record({
    pass_type: fc.constantFrom("period", "period", "trips", "wallet"),
    price: cents,
    trips_included: fc.constantFrom(1, 3, 7, 10, 30_000),
    seller: fc.constantFrom("CLEARING", "KIOSK", "TITSA", "MTSA"),
    taps: fc.uniqueArray(tap(operators), {
      selector: (item) => item.transaction_id,
      minLength: minTaps,
      maxLength: maxTaps,
      size: "max",
    }),
  });

const toRows = (passes) =>
  passes.flatMap(({ taps, ...terms }, index) => taps.map((item) => ({ pass_id: `P${index}`, ...terms, ...item })));

/** Shuffled, and with a few rows delivered twice. */
const network = fc
  .array(fc.oneof(pass(OPERATORS.slice(0, 3), 1, 12), pass(OPERATORS, 1, 20)), { minLength: 25, maxLength: 40 })
  .map((passes) => toRows(passes).flatMap((row, index) => (index % 37 === 0 ? [row, { ...row, line: "L3" }] : [row])))
  .chain((rows) => fc.shuffledSubarray(rows, { minLength: rows.length }));

const counting = fc.record({ weight: fc.constantFrom("validations", "passengers"), countTransfers: fc.boolean() });

async function expectPlainResults(book, validations, period, params) {
  const job = await book.run({ period, params, inputs: { validations } });
  const { ledger, ...others } = plainCompensation(validations, period, params);
  for (const [table, rows] of Object.entries(params.ledger === false ? others : { ledger, ...others })) {
    expect(await job.rows(table), `${table} of ${period}`).toEqual(rows);
  }
  return job;
}

describe.each(engines)("on $name", (engine) => {
  const runs = (onSail, onSpark) => ({ seed: 2026, numRuns: engine === sail ? onSail : onSpark, endOnFailure: true });

  test("every table equals the plain calculation", async () => {
    const agrees = fc.asyncProperty(network, counting, fc.constantFrom(...MONTHS), async (rows, params, period) => {
      await expectPlainResults(openBook(engine), rows, period, params);
    });
    await fc.assert(agrees, isLong ? runs(20, 4) : runs(12, 1));
  });

  test("40 operators on one pass, beside passes with few", async () => {
    const forty = Array.from({ length: 40 }, (_, index) => `OP${index}`);
    const [crowded] = fc.sample(pass(forty, 120, 120), { seed: 40, numRuns: 1 });
    const taps = crowded.taps.map((item, index) => ({ ...item, operator: forty[index % 40] }));
    const few = fc.sample(pass(OPERATORS.slice(0, 3), 1, 12), { seed: 3, numRuns: 5 });
    const rows = toRows([{ ...crowded, taps, pass_type: "period", price: "10.07" }, ...few]);

    const job = await expectPlainResults(openBook(engine), rows, "2026-04", {
      weight: "validations",
      countTransfers: true,
    });
    expect((await job.rows("by_pass")).filter((row) => row.pass_id === "P0")).toHaveLength(40);
  });

  test("the largest price times a hundred million trips does not wrap", async () => {
    const rows = Array.from({ length: 10_001 }, (_, index) => ({
      pass_id: "P",
      pass_type: "period",
      seller: "CLEARING",
      price: "999999999.99",
      transaction_id: String(index),
      validated_at: index < 9_990 ? "2026-02-01 08:00:00" : "2026-03-01 08:00:00",
      operator: index % 500 === 0 ? "MTSA" : "TITSA",
      passengers: 10_000,
    }));
    await expectPlainResults(openBook(engine), rows, "2026-03", { weight: "passengers", countTransfers: false });
  });
});
