import { randomBytes } from "node:crypto";
import { describe, expect, test } from "vitest";
import { Keyring } from "#lake";
import { openBook } from "#test/book";
import { copier } from "#test/copier";
import { engines, sail } from "#test/parts";
import { reportLines } from "#test/report";
import { rides } from "../../jobs/compensation/testing/taps.ts";
import { accrual, key, natural, plus, settle } from "../../jobs/settlement/testing/bank.ts";
import { bank, SECOND } from "../../jobs/sustainability/testing/bank.ts";

const sold_at = "2026-02-20 10:00:00";
const validations = [
  ...rides("P", ["TITSA", "MTSA", "TITSA", "TLE"], { product: "MONTH", line: "L1", sold_at }),
  ...rides("T", ["MTSA", { operator: "MTSA", passengers: 2 }], {
    pass_type: "trips",
    trips_included: 10,
    product: "TEN",
    seller: "TLE",
    sold_at,
    day: "2026-03-03",
  }),
  ...rides("W", [{ operator: "TLE", fare: "1.05" }], { pass_type: "wallet", day: "2026-03-09" }),
  ...rides("BAD", ["TLE", { operator: "TLE", price: "11.00" }]),
  ...rides("OLD", ["TLE"], { day: "2026-02-01" }),
];

describe.each(engines)("on $name", (engine) => {
  test("compensation: the network, and one operator over some days", async () => {
    const book = openBook(engine);
    const job = await book.run({ inputs: { validations }, onBadRows: "quarantine", dryRun: true });
    expect(await reportLines(book, job)).toMatchObject({
      Totals: ["14.05 7.00 3 7 8"],
      "Who pays whom": ["CLEARING MTSA 5.50", "CLEARING TITSA 5.00", "CLEARING TLE 0.55"],
      "Earned by day": ["2026-03-01 10.00", "2026-03-02 0.00", "2026-03-03 1.00", "2026-03-04 2.00", "2026-03-09 1.05"],
      "Sales by month and product": ["2026-02 MONTH 1 10.00", "2026-02 TEN 1 10.00"],
      "Busiest lines": ["L1 TITSA 2", "L1 MTSA 1", "L1 TLE 1"],
      "Busiest passes": ["P 4", "T 2", "W 1"],
      "Peak hours": expect.arrayContaining(["7 0", "8 8"]),
    });
    if (engine !== sail) return;
    // On the third, MTSA gives 1.67 of P back, and earns 1.00 on T, which TLE sold.
    expect(await reportLines(book, job, "operator=MTSA", "from=2026-03-03", "to=2026-03-03")).toMatchObject({
      Totals: ["-0.67 -0.67 7.00 1 1 1"],
      "Who pays whom": ["MTSA TITSA 0.67"],
      "Busiest passes": ["T 1"],
    });
    expect((await reportLines(book, job, "operator=TLE")).Totals).toEqual(["3.55 0.55 0.00 2 2 2"]);
    await expect(reportLines(book, job, "operator=TITZA")).rejects.toThrow('Did you mean "TITSA"');
    await expect(reportLines(book, job, "from=2026-03-09", "to=2026-03-02")).rejects.toThrow("not after");
    await expect(reportLines(book, job, "from=2026-03-32")).rejects.toThrow("a day from 2026-03-01 to 2026-03-31");
    await expect(reportLines(book, job, "oprator=TLE")).rejects.toThrow('Did you mean "operator"');
  });
});

test("compensation without a ledger keeps the month's amounts, and an empty month has a report too", async () => {
  const book = openBook(sail);
  const run = (request) => book.run({ inputs: { validations }, onBadRows: "quarantine", dryRun: true, ...request });
  const lean = await reportLines(book, await run({ params: { ledger: false } }), "from=2026-03-09");
  expect(lean.Totals).toEqual(["14.05 7.00 3 1 1"]);
  expect(lean).not.toHaveProperty("Earned by day");
  const empty = await run({ period: "2026-05" });
  expect(empty.warnings).toMatchObject([{ code: "no_taps" }]);
  expect((await reportLines(book, empty)).Totals).toEqual(["0.00 0.00 0 0 0"]);
});

test("settlement: totals, cases, territories and the documents that are about to expire", async () => {
  const book = openBook(sail);
  const rui = natural("rui");
  const job = await settle(
    book,
    plus({
      contracts: [{ ...key("C2", "TENERIFE"), withholding_code: "", taxable: true }],
      contract_parties: [{ ...key("C2", "TENERIFE"), ...rui }],
      persons: [{ ...rui, country: "PT" }],
      tax_certificates: [rui],
      residence_certificates: [rui, natural("ana")].map((person) => ({
        ...person,
        valid_from: "2025-01-01",
        valid_to: "2026-05-30",
      })),
      sworn_statements: [{ ...rui, valid_from: "2025-01-01", valid_to: "2026-05-31" }],
      accruals: [accrual("C2", "200.00", { office: "TENERIFE" })],
    }),
  );
  expect(await reportLines(book, job)).toMatchObject({
    Totals: ["300.00 35.00 53.00 282.00 2"],
    "Gross by territorial tax": ["IGIC 200.00", "IVA 100.00"],
    "Pairs by withholding case": ["Non resident documented 1", "Resident rate 1"],
    "Non-residents' documents that expire within 60 days": ["rui Residence certificate 2026-05-30 60"],
  });
  expect((await reportLines(book, job, "company=BANK")).Totals).toEqual(["300.00 35.00 53.00 282.00 2"]);
});

test("reconciliation: collection by month, aging and statuses, for all or for one tariff", async () => {
  const book = openBook(sail);
  const movement = (kind, invoice, invoiced_on, amount, tariff = "E1") => ({
    kind,
    invoice,
    customer: "7",
    invoiced_on,
    posted_on: "2026-03-01",
    amount,
    tariff,
  });
  const movements = [
    movement("FACT", "A", "2026-01-05", "100.00"),
    movement("RECA", "A", "2026-01-05", "25.00"),
    movement("FACT", "B", "2026-03-01", "40.00", "E2"),
    movement("RECA", "C", "2026-03-01", "10.00"),
  ];
  const job = await book.run({ type: "reconciliation", inputs: { movements }, dryRun: true });
  expect(await reportLines(book, job)).toMatchObject({
    "Collection rate by month": ["2026-01 0.25 100.00 0.00 25.00 75.00", "2026-03 0.25 40.00 0.00 10.00 30.00"],
    "Open balance by age": ["0 40.00 1", "1 0.00 0", "2 75.00 1", "3-5 0.00 0", "6+ 0.00 0"],
    "Invoices and exceptions by status": ["Open 2 115.00", "Orphan 1 -10.00"],
  });
  expect((await reportLines(book, job, "tariff=E2")).Totals).toEqual(["40.00 0.00 0.00 40.00 0 1"]);
});

test("sustainability: a contract counts once, from its latest mark, even when it is encrypted", async () => {
  const book = openBook(sail, { keys: new Keyring(randomBytes(32)) });
  const inputs = bank({
    marcas: [
      {},
      { fecha_corte: "2026-02-28", cat_sost: "Old" },
      { ...SECOND.marcas, cat_sost: "Sol" },
      { contrato: "LOST" },
    ],
    diccionario: [{}, SECOND.diccionario],
    facility: [{}, { cliente: "OTHER" }, { porc_total: "50" }],
    balance: [{}, { cliente: "OTHER" }],
  });
  const job = await book.run({ type: "sustainability", inputs, params: { encrypt: ["contrato", "cliente", "pais"] } });
  expect(await reportLines(book, job)).toMatchObject({
    Totals: ["2 21.000000 2.000000"],
    "By category": ["Agua 1 21.000000 2.000000", "Sol 1 0.000000 0.000000"],
    "By country": [],
    "Marks with no pair of codes": ["CLAN 2026-03-31 1"],
  });
});

test("a job type with no report of its own gets its headline tables", async () => {
  const book = openBook(sail, { definitions: [copier] });
  const job = await book.run({ inputs: { things: [{ id: "a", amount: "1.50" }] } });
  expect(await reportLines(book, job)).toEqual({ Copy: [expect.stringMatching(/^a +1.50 1/)] });
});
