// Seeded random banks, run as whole jobs and compared, table by table, with the plain calculation.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openBook } from "#test/book";
import { toMoney } from "#test/cents";
import { engines, sail } from "#test/parts";
import { settle } from "./testing/bank.ts";
import { plainSettlement } from "./testing/plain.ts";

const DAYS = ["2025-06-01", "2026-03-01", "2026-03-30", "2026-03-31", "2026-04-01"];
const OFFICES = ["01", "02", "03"].flatMap((office) =>
  ["A", "B"].map((company) => ({ company, office, province: office })),
);
const PEOPLE = ["1", "01", "10", "9", "ñ", "z"].flatMap((person) =>
  ["F", "J"].map((person_type) => ({ person_type, person })),
);
const NATURAL = PEOPLE.filter(({ person_type }) => person_type === "F");
const CONTRACTS = Array.from({ length: 16 }, (_, index) => {
  const { company, office } = OFFICES[index % OFFICES.length];
  return { company, office, product: "P", contract: String(index % 7) };
});

const fourDecimals = (values) =>
  values.map((value) => `${value / 10_000n}.${String(value % 10_000n).padStart(4, "0")}`);
const percent = fourDecimals(
  fc.oneof(fc.constantFrom(0n, 150_000n, 210_000n, 500_000n, 1_000_000n), fc.bigInt(0n, 1_000_000n)),
);
const share = fourDecimals(
  fc.oneof(fc.constant(10_000n), fc.bigInt(1n, 30_000n), fc.bigInt(10n ** 10n - 5n, 10n ** 10n)),
);
const nearLimit = fc.bigInt(10n ** 15n - 1_000n, 10n ** 15n - 1n);
const amount = fc
  .oneof(
    fc.bigInt(-20n, 20n),
    fc.bigInt(-100_000n, 100_000n),
    nearLimit,
    nearLimit.map((cents) => -cents),
  )
  .map(toMoney);

const merged = (...parts) => fc.tuple(...parts).map((objects) => Object.assign({}, ...objects));
const each = (keys, values) => fc.tuple(...keys.map((key) => merged(fc.constant(key), fc.record(values))));
const some = (keys, values, length) =>
  fc.array(merged(fc.constantFrom(...keys), fc.record(values)), { minLength: length, maxLength: length });
const validity = { valid_from: fc.constantFrom(...DAYS), valid_to: fc.constantFrom(null, null, ...DAYS) };
const party = { rank: fc.integer({ min: 1, max: 2 }), share };
const rateKeys = ["IRPF 01", "IRPF 10", "IRNR REDUCED", "IRNR GENERAL", "IVA G", "IGIC G", "IPSI G"]
  .map((text) => text.split(" "))
  .map(([tax_type, tax_id]) => ({ tax_type, tax_id }));
const period = (valid_from, valid_to) =>
  each(rateKeys, { percent, valid_from: fc.constant(valid_from), valid_to: fc.constant(valid_to) });
const joined = (...lists) => fc.tuple(...lists).map((parts) => parts.flat());

const bank = fc.record({
  contracts: each(CONTRACTS, {
    withholding_code: fc.constantFrom(null, "00", "01", "10"),
    taxable: fc.constantFrom(true, true, false, null),
  }).map((rows) => [...rows, rows[0]]),
  contract_parties: joined(
    fc.tuple(...CONTRACTS.map((key) => merged(fc.constant(key), fc.constantFrom(...PEOPLE), fc.record(party)))),
    fc.array(
      merged(
        fc.constantFrom(...CONTRACTS, { ...CONTRACTS[0], product: "OTHER" }),
        fc.constantFrom(...PEOPLE),
        fc.record(party),
      ),
      { minLength: 30 },
    ),
  ),
  persons: each(NATURAL, { country: fc.constantFrom("ES", "es", "PT", "NA") }),
  tax_rates: joined(period("2020-01-01", "2026-03-30"), period("2026-03-31", null)),
  offices: fc.constant(OFFICES),
  provinces: fc.constant(["IVA", "IGIC", "IPSI"].map((tax_type, index) => ({ province: `0${index + 1}`, tax_type }))),
  tax_certificates: some(NATURAL, {}, 12),
  residence_certificates: some(NATURAL, validity, 14),
  sworn_statements: some(NATURAL, validity, 14),
  accruals: some(CONTRACTS, { concept: fc.constantFrom("FEES", "FUNDS"), amount, date: fc.constantFrom(...DAYS) }, 80),
});

const shuffled = (tables, seed) =>
  Object.fromEntries(
    Object.entries(tables).map(([name, rows]) => [
      name,
      fc.sample(fc.shuffledSubarray(rows, { minLength: rows.length }), { seed, numRuns: 1 })[0],
    ]),
  );

describe.each(engines)("on $name", (engine) => {
  test("every table equals the plain calculation, in any row order and for amounts near 10^13", async () => {
    const agrees = fc.asyncProperty(
      bank,
      fc.constantFrom("2026-03-30", "2026-03-31"),
      async (tables, settlementDate) => {
        const expected = plainSettlement(tables, "2026-03", settlementDate);
        for (const seed of engine === sail ? [1, 2] : [3]) {
          const job = await settle(openBook(engine), shuffled(tables, seed), {
            params: { settlementDate },
            dryRun: true,
          });
          for (const [table, rows] of Object.entries(expected)) expect(await job.rows(table), table).toEqual(rows);
        }
      },
    );
    await fc.assert(agrees, { seed: 2026, numRuns: engine === sail ? 8 : 1, endOnFailure: true });
  });
});

test("a book in JPY settles in whole yen", async () => {
  const inYen = (row) => ({ ...row, amount: row.amount.replace(/\d\d$/, "00").replace(/^-0\./, "0.") });
  const book = openBook(sail, { books: { default: { currency: "JPY" } } });
  for (const sampled of fc.sample(bank, { seed: 2026, numRuns: 2 })) {
    const tables = { ...sampled, accruals: sampled.accruals.map(inYen) };
    const job = await settle(book, tables, { dryRun: true });
    for (const [table, rows] of Object.entries(plainSettlement(tables, "2026-03", "2026-03-31", 100n)))
      expect(await job.rows(table), table).toEqual(rows);
  }
});
