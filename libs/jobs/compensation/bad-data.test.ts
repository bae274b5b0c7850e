import { describe, expect, test } from "vitest";
import { openBook } from "#test/book";
import { engines, sail } from "#test/parts";
import { rides } from "./testing/taps.ts";

const good = rides("GOOD", ["A", "B"]);
const withSecondTap = (change, terms) => rides("BAD", ["A", { operator: "B", ...change }], terms);
const [original] = rides("BAD", ["A"]);

const CASES = [
  ["two prices", withSecondTap({ price: "12.00" }), "10.00 and 12.00"],
  ["two prices", [original, { ...original, price: "9.00" }], "9.00 and 10.00"],
  ["two types", withSecondTap({ pass_type: "wallet", fare: "1.00" }), "period and wallet"],
  ["two sellers", withSecondTap({ seller: "KIOSK" }), "CLEARING and KIOSK"],
  [
    "two values of trips_included",
    withSecondTap({ trips_included: 5 }, { pass_type: "trips", trips_included: 10 }),
    "5 and 10",
  ],
  ["same transaction_id", [original, { ...original, operator: "B" }], "transaction 20260301"],
  ["price is missing", withSecondTap({ price: "" }), ""],
  ["price must be at least 0 and below 1000000000", withSecondTap({ price: "1000000000" }), "1000000000"],
  ["passengers must be", withSecondTap({ passengers: 10_001 }), "10001"],
  ["trips_included is missing", rides("BAD", ["A"], { pass_type: "trips" }), ""],
  ["trips_included must be above 0", rides("BAD", ["A"], { pass_type: "trips", trips_included: 0 }), "0"],
  ["fare is missing", rides("BAD", ["A"], { pass_type: "wallet" }), ""],
  ["pass_type is not one of", withSecondTap({ pass_type: "annual" }), "annual"],
].map(([reason, rows, value], at) => ({
  reason,
  value,
  pass_id: `BAD${at}`,
  rows: rows.map((row) => ({ ...row, pass_id: `BAD${at}` })),
}));

test("each kind of bad pass fails the job, or is quarantined whole", async () => {
  const book = openBook(sail);
  const inputs = { validations: [...good, ...CASES.flatMap(({ rows }) => rows)] };

  const failed = await book.run({ inputs });
  expect(failed).toMatchObject({ state: "failed", published: false, tables: [] });
  const quarantined = await book.run({ inputs, onBadRows: "quarantine" });
  expect(await quarantined.lines("transfers")).toEqual(["CLEARING A 5.00", "CLEARING B 5.00"]);
  expect(await quarantined.rows("usage")).toHaveLength(good.length);

  const setAside = (await quarantined.rows("quarantine")).map(({ key }) => JSON.parse(key).pass_id);
  expect(setAside).toEqual(expect.not.arrayContaining(["GOOD"]));
  for (const { reason, value, pass_id, rows } of CASES) {
    const examples = failed.error.examples.filter(({ key }) => key.pass_id === pass_id);
    expect.soft(examples, reason).toMatchObject([{ reason: expect.stringContaining(reason), value }]);
    expect
      .soft(
        setAside.filter((id) => id === pass_id),
        reason,
      )
      .toHaveLength(rows.length);
  }
  expect(failed.error.examples).toHaveLength(CASES.length);
});

test("a bad row after the period is not checked", async () => {
  const april = rides("LATER", ["A"], { day: "2026-04-01", price: "oops" });
  expect(await openBook(sail).run({ inputs: { validations: [...good, ...april] } })).toMatchObject({ error: null });
});

test("a bad row with no pass cannot be quarantined", async () => {
  const job = await openBook(sail).run({
    inputs: { validations: [...good, ...rides("", ["A"])] },
    onBadRows: "quarantine",
  });
  expect(job.error.message).toMatch(/pass_id is empty[\s\S]*their pass cannot be told/);
});

describe.each(engines)("on $name", (engine) => {
  test("quarantine keeps the rows as read, and reports the money held back", async () => {
    const twoPrices = rides("TWO", ["A", { operator: "B", price: "12.00" }]);
    const wallet = rides(
      "WAL",
      [
        { operator: "A", fare: "1.35" },
        { operator: "A", fare: "1.005" },
      ],
      { pass_type: "wallet" },
    );
    const job = await openBook(engine).run({
      inputs: { validations: [...good, ...twoPrices, ...wallet] },
      onBadRows: "quarantine",
    });

    const rows = await job.rows("quarantine");
    expect(rows.map(({ reason }) => reason.replace(/ is not.*/, ""))).toEqual([
      "left out with its pass: a pass has two prices",
      "left out with its pass: a pass has two prices",
      "left out with its pass: fare",
      "fare",
    ]);
    expect(JSON.parse(rows[3].row)).toEqual(wallet[1]);
    expect(JSON.parse(rows[3].key)).toEqual({ pass_id: "WAL", transaction_id: "20260302" });
    expect(job.summary).toEqual({ shared: "10.00", heldBack: "13.35" });
    expect(job.warnings).toMatchObject([{ code: "quarantined", count: 2, message: expect.stringContaining("13.35") }]);
  });
});
