// Cases small enough to check with a pencil.
import { describe, expect, test } from "vitest";
import { openBook } from "#test/book";
import { engines, sail } from "#test/parts";
import { rides } from "./testing/taps.ts";

const run = (validations, request = {}) => openBook(sail).run({ inputs: { validations }, ...request });
const closings = async (job) => (await job.rows("by_pass")).map(({ operator, closing }) => `${operator} ${closing}`);

describe.each(engines)("on $name", (engine) => {
  test("a 10.00 pass ridden on TITSA, MTSA, TITSA and TLE", async () => {
    const job = await openBook(engine).run({ inputs: { validations: rides("P1", ["TITSA", "MTSA", "TITSA", "TLE"]) } });

    expect((await job.rows("ledger")).map((row) => `${row.operator} ${row.entitlement} ${row.movement}`)).toEqual([
      ...["TITSA 10.00 10.00"],
      ...["MTSA 5.00 5.00", "TITSA 5.00 -5.00"],
      ...["MTSA 3.33 -1.67", "TITSA 6.67 1.67"],
      ...["MTSA 2.50 -0.83", "TITSA 5.00 -1.67", "TLE 2.50 2.50"],
    ]);
    expect(await job.lines("transfers")).toEqual(["CLEARING MTSA 2.50", "CLEARING TITSA 5.00", "CLEARING TLE 2.50"]);
    expect(job).toMatchObject({ state: "succeeded", published: true, progress: 1, summary: { shared: "10.00" } });
    expect(job.checks.map(({ passed }) => passed)).toEqual([true, true, true, true]);
  });
});

test("a period with no taps gives empty tables, with a warning", async () => {
  const job = await run(rides("P1", ["TITSA"]), { period: "2026-02" });
  expect(job.warnings).toMatchObject([{ code: "empty_input" }]);
  expect(job).toMatchObject({ error: null, published: true, summary: { shared: "0.00" } });
  expect(job.tables.map(({ rows }) => rows)).toEqual([0, 0, 0, 0, 0]);
});

const TRIPS_PASS = { pass_type: "viajes", price: "0.25", trips_included: 10 };
const WITH_TRANSFER = ["A", { operator: "B", is_transfer: true }];
/** Each pass is named after what it shows: its taps, its terms, and its closings. */
const PASSES = {
  "a leftover cent goes to the operator that appeared first": [["C", "B", "A"], {}, ["A 3.33", "B 3.33", "C 3.34"]],
  "at the same instant, transaction 9 comes before 10": [
    [
      { operator: "A", transaction_id: "10" },
      { operator: "B", transaction_id: "9" },
    ],
    { price: "0.01", validated_at: "2026-03-01 08:00:00" },
    ["A 0.00", "B 0.01"],
  ],
  "a trips pass shares what was used, rounded half up": [["A"], TRIPS_PASS, ["A 0.03"]],
  "a trips pass never shares more than its price": [[{ operator: "A", passengers: 11 }], TRIPS_PASS, ["A 0.25"]],
  "a wallet pays each fare to its operator, transfers and refunds included": [
    [
      { operator: "A", fare: "1.35" },
      { operator: "B", fare: "0.40", is_transfer: "sí" },
      { operator: "A", fare: "1.00", passengers: -1 },
    ],
    { pass_type: "0", price: "" },
    ["A 0.35", "B 0.40"],
  ],
  "a transfer weighs nothing": [WITH_TRANSFER, {}, ["A 10.00", "B 0.00"]],
};

test("each pass closes as its rule says", async () => {
  const passes = Object.entries(PASSES);
  const rows = await (await run(passes.flatMap(([name, [taps, terms]]) => rides(name, taps, terms)))).rows("by_pass");
  for (const [name, [, , expected]] of passes) {
    const own = rows.filter(({ pass_id }) => pass_id === name);
    expect
      .soft(
        own.map(({ operator, closing }) => `${operator} ${closing}`),
        name,
      )
      .toEqual(expected);
  }
});

test("a transfer weighs as a ride where transfers are counted", async () => {
  const job = await run(rides("P1", WITH_TRANSFER), { params: { countTransfers: true } });
  expect(await closings(job)).toEqual(["A 5.00", "B 5.00"]);
});

test("more cancellations than rides count as no trips, with a warning", async () => {
  const job = await run(rides("P1", ["A", { operator: "B", passengers: -1 }]));
  expect(await closings(job)).toEqual(["A 10.00", "B 0.00"]);
  expect(job.warnings).toMatchObject([{ code: "negative_trips", count: 1 }]);
});

test("an operator gives back in March part of what it earned in February", async () => {
  const job = await run(rides("P1", ["A", "B"], { day: "2026-02-28" }));
  expect(await job.lines("by_pass")).toEqual(["P1 A 1 10.00 5.00 -5.00", "P1 B 1 0.00 5.00 5.00"]);
  expect(await job.lines("transfers")).toEqual(["A B 5.00"]);
});

test("a row delivered three times counts once, with a warning", async () => {
  const [first, second] = rides("P1", ["A", "B"]);
  const job = await run([first, second, { ...second, line: "L2" }, { ...second, line: "L1" }]);
  expect(await closings(job)).toEqual(["A 5.00", "B 5.00"]);
  expect((await job.rows("usage")).map(({ line }) => line)).toEqual([null, "L2"]);
  expect(job.warnings).toMatchObject([{ code: "repeated_rows", count: 2 }]);
});

test("the Spanish column names are accepted", async () => {
  const row = {
    VENT_PURCHASE_NUMBER: "007",
    VENT_IMPORTE: "9.00",
    VAL_TRANSACTION_ID: 1,
    VAL_FECHA_HORA: "2026-03-02 09:10:00",
  };
  const extras = {
    EMPRESA: "TITSA",
    VAL_PASAJEROS: 2,
    TITULO_TIPO: "Temporal",
    TRANSBORDO: "N",
    VENT_PRODUCT_CODE: "M",
    LINEA: "14",
  };
  const job = await run([{ ...row, ...extras }]);
  expect(await job.lines("by_pass")).toEqual(["007 TITSA 1 0.00 9.00 9.00"]);
  expect(await job.lines("usage")).toEqual(["TITSA M 14 2026-03-02 9 1 2"]);
});
