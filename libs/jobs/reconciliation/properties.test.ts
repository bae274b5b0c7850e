// Seeded random movements, run as whole jobs and compared, table by table, with the plain calculation.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openBook } from "#test/book";
import { toMoney } from "#test/cents";
import { inAnyOrder } from "#test/files";
import { engines, sail } from "#test/parts";
import { plainReconciliation } from "./testing/plain.ts";

const DAYS = [
  "2023-12-31",
  "2024-05-31",
  "2024-06-01",
  "2024-08-15",
  "2024-09-30",
  "2024-10-01",
  "2024-11-30",
  "2024-12-01",
];
const rarely = (usual, other) => fc.oneof({ arbitrary: fc.constant(usual), weight: 15 }, other);
const attribute = fc.constantFrom(null, null, "01", "1", "10", "Ñ", "a");

function movementsUpTo(largest) {
  const cents = fc.oneof(fc.constant(1000n), fc.bigInt(-300n, 3000n), fc.bigInt(-largest, largest));
  const invoice = (number) =>
    fc.constantFrom(...DAYS).chain((day) => {
      const movement = fc.record({
        kind: fc.constantFrom("FACT", "FACT", "REFA", "RECA", "RECA"),
        posted_on: fc.constantFrom(...DAYS),
        customer: rarely(`C${number % 7}`, fc.constant("other")),
        invoice: fc.constant(number % 2 ? `0${number - 1}` : String(number)),
        invoiced_on: rarely(day, fc.constantFrom(...DAYS)),
        amount: cents.map(toMoney),
        customer_type: attribute,
        tariff: attribute,
        municipality: attribute,
        district: attribute,
        department: attribute,
      });
      const lines = fc.array(movement, { minLength: 1, maxLength: 5 });
      const bill = movement.map((row) => ({ ...row, kind: "FACT" }));
      return fc.oneof(
        lines,
        lines.map((rows) => [...rows, rows[0]]),
        bill.map((row) => [row, { ...row, kind: "RECA" }]),
      );
    });
  return fc.tuple(...Array.from({ length: 400 }, (_, number) => invoice(number))).map((lists) => lists.flat());
}

async function expectPlainResult(engine, movements, from, tolerance = {}) {
  const job = await openBook(engine).run({
    type: "reconciliation",
    period: "2024-11",
    params: { from },
    inputs: { movements },
    dryRun: true,
  });
  const plain = plainReconciliation(movements, "2024-11", from);
  for (const [name, rows] of Object.entries(plain.tables)) {
    const exact = (all) => inAnyOrder(all.filter(({ statistic }) => !statistic || statistic !== tolerance.except));
    expect(exact(await job.rows(name)), name).toEqual(exact(rows));
  }
  expect(job.summary).toEqual(plain.summary);
  return plain;
}

describe.each(engines)("on $name", (engine) => {
  test.each(engine === sail ? [1, 2, 3, 4] : [1])("seed %i gives the plain calculation's tables", async (seed) => {
    const [movements] = fc.sample(movementsUpTo(10n ** 9n), { seed, numRuns: 1 });
    const { tables } = await expectPlainResult(engine, movements, seed % 2 ? undefined : "2024-06");
    expect(new Set(tables.invoices.map(({ status }) => status)).size).toBe(5);
  });
});

test("amounts up to the limit stay exact; only the deviation, a root, is left out", async () => {
  const [movements] = fc.sample(movementsUpTo(10n ** 15n - 1n), { seed: 9, numRuns: 1 });
  await expectPlainResult(sail, movements, undefined, { except: "std_dev" });
});

test("one invoice, or none in scope, gives every table", async () => {
  const only = {
    kind: "FACT",
    posted_on: "2024-11-01",
    customer: "C",
    invoice: "1",
    invoiced_on: "2024-11-01",
    amount: "1.00",
  };
  await expectPlainResult(sail, [only]);
  await expectPlainResult(sail, [{ ...only, posted_on: "2024-12-01" }]);
});
