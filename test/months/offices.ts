// For each job that carries: seeded rows over seven months, and its tables by the plain calculation.
// A row's `counted_in` is the period that the book should have counted it in.
import fc from "fast-check";
import { toMoney } from "#test/cents";
import { plainCompensation } from "../../libs/jobs/compensation/testing/plain.ts";
import { plainReconciliation } from "../../libs/jobs/reconciliation/testing/plain.ts";
import { BANK, bankInputs, key, natural } from "../../libs/jobs/settlement/testing/bank.ts";
import { plainSettlement } from "../../libs/jobs/settlement/testing/plain.ts";

export const MONTHS = ["2025-11", "2025-12", "2026-01", "2026-02", "2026-03", "2026-04", "2026-05"];

const day = fc.tuple(fc.constantFrom(...MONTHS), fc.constantFrom("01", "15", "28")).map((parts) => parts.join("-"));
const money = fc.oneof(fc.bigInt(1n, 12n), fc.bigInt(1n, 500_000n)).map(toMoney);
const times = (length, make) =>
  fc.tuple(...Array.from({ length }, (_, number) => make(number))).map((lists) => lists.flat());
const sometimesTwice = (row) =>
  fc.oneof(
    { arbitrary: row.map((one) => [one]), weight: 5 },
    row.map((one) => [one, { ...one }]),
  );

const pass = (number) =>
  fc
    .record({
      terms: fc.record({
        pass_type: fc.constantFrom("period", "period", "trips", "wallet"),
        price: money,
        trips_included: fc.constantFrom(3, 7, 30),
        seller: fc.constantFrom("CLEARING", "KIOSK", "A"),
      }),
      // Few instants, so that operators often tie.
      taps: fc.array(
        fc.record({
          validated_at: fc.tuple(day, fc.constantFrom("00:00:00", "23:59:59")).map((parts) => parts.join(" ")),
          operator: fc.constantFrom("A", "B", "C", "D", "E"),
          passengers: fc.constantFrom(1, 1, 1, 2, 0, -1),
          is_transfer: fc.constantFrom(false, false, false, true),
          fare: money,
          line: fc.constantFrom("L1", null),
        }),
        { minLength: 1, maxLength: 24, size: "max" },
      ),
    })
    .map(({ terms, taps }) =>
      taps.map((tap, id) => ({ pass_id: `P${number}`, transaction_id: String(id * 7), ...terms, ...tap })),
    );

const invoice = (number) =>
  day.chain((invoiced_on) =>
    fc
      .array(
        sometimesTwice(
          fc.record({
            kind: fc.constantFrom("FACT", "REFA", "RECA", "RECA"),
            posted_on: day,
            customer: fc.constantFrom(...Array(9).fill(`C${number % 7}`), "other"),
            invoice: fc.constant(String(number)),
            invoiced_on: fc.constant(invoiced_on),
            amount: money,
            tariff: fc.constantFrom(null, "01", "1"),
            municipality: fc.constantFrom(null, "01", "1"),
          }),
        ),
        { minLength: 1, maxLength: 6 },
      )
      .map((lists) => lists.flat()),
  );

const CONTRACTS = ["C1", "C2", "C3"];
const bank = {
  ...BANK,
  contracts: CONTRACTS.map((name) => ({ ...key(name), withholding_code: "01", taxable: true })),
  contract_parties: CONTRACTS.flatMap((name, rank) =>
    ["ana", "bea", "eva"].slice(rank).map((person) => ({ ...key(name), ...natural(person), rank, share: "1.0000" })),
  ),
  persons: ["ana", "bea", "eva"].map((person) => ({ ...natural(person), country: "ES" })),
  tax_rates: BANK.tax_rates.map((rate) => ({ ...rate, percent: `${rate.percent}.0000`, valid_to: null })),
};
const accrual = (number) =>
  sometimesTwice(
    fc
      .record({ concept: fc.constantFrom("FEES", "BONUS"), amount: money, date: day })
      .map((row) => ({ ...key(CONTRACTS[number % 3]), ...row })),
  );

const WEIGHTING = { weight: "passengers", countTransfers: false };

export const OFFICES = [
  {
    type: "compensation",
    date: "validated_at",
    hasIds: true,
    hasPayees: true,
    rows: times(40, pass),
    request: (uri) => ({ params: WEIGHTING, inputs: { validations: { uri } } }),
    tables: (rows, period) => plainCompensation(rows, period, WEIGHTING),
  },
  {
    type: "reconciliation",
    date: "posted_on",
    rows: times(80, invoice),
    request: (uri) => ({ inputs: { movements: { uri } } }),
    tables: (rows, period) =>
      plainReconciliation(
        rows.filter((row) => row.counted_in <= period),
        period,
      ).tables,
  },
  {
    type: "settlement",
    date: "date",
    hasPayees: true,
    rows: times(120, accrual),
    request: (uri) => ({ inputs: { ...bankInputs(bank), accruals: { uri } } }),
    tables(rows, period) {
      const accruals = rows.filter((row) => row.counted_in === period).map((row) => ({ ...row, date: `${period}-01` }));
      const { by_contract, by_concept, by_tax } = plainSettlement({ ...bank, accruals }, period, `${period}-28`);
      return { by_contract, by_concept, by_tax };
    },
  },
];
