// Each rule on a case that can be checked by hand. The settlement date is 2026-03-31.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { openBook } from "#test/book";
import { sharedData } from "#test/files";
import { engines, sail } from "#test/parts";
import { accrual, BANK, key, natural, plus, RATES, rate, settle } from "./testing/bank.ts";

const run = (tables, request) => settle(openBook(sail), tables, { dryRun: true, ...request });
const contract = (name, more, office) => ({ ...key(name, office), withholding_code: "01", taxable: true, ...more });
const payslips = async (job) =>
  (await job.rows("by_agent")).map(
    ({ person, gross, tax, withholding, net }) => `${person} ${gross} + ${tax} - ${withholding} = ${net}`,
  );

const OPEN = [["2026-01-01", ""]];
const abroad = (residence, statement = OPEN, hasTaxCertificate = true) => ({
  country: "PT",
  residence,
  statement,
  hasTaxCertificate,
});

const WITHHOLDING = [
  ["a legal entity, even with a code", { type: "J" }, "legal_entity 0.0000"],
  ["a resident with no code", { code: "" }, "resident_not_informed 0.0000"],
  ["a resident whose code is all zeros", { code: "000" }, "resident_exempt 0.0000"],
  ["a resident with a code", { country: "es" }, "resident_rate 15.0000"],
  [
    "a non-resident with all three documents, whatever the code",
    { ...abroad(OPEN), code: "00" },
    "non_resident_documented 19.0000",
  ],
  ["a document that starts on the day", abroad([["2026-03-31", ""]]), "non_resident_documented 19.0000"],
  ["a document that starts the day after", abroad([["2026-04-01", ""]]), "non_resident_undocumented 24.0000"],
  ["a document that ends on the day", abroad([["2025-04-01", "2026-03-31"]]), "non_resident_documented 19.0000"],
  ["a document that ended the day before", abroad([["2025-04-01", "2026-03-30"]]), "non_resident_undocumented 24.0000"],
  [
    "an expired latest document, with an older one in force",
    abroad([
      ["2025-01-01", ""],
      ["2026-01-01", "2026-02-01"],
    ]),
    "non_resident_undocumented 24.0000",
  ],
  [
    "a renewal that has not started yet",
    abroad([
      ["2025-06-01", "2026-05-31"],
      ["2026-06-01", "2027-05-31"],
    ]),
    "non_resident_documented 19.0000",
  ],
  [
    "two documents of one day, one of them open",
    abroad([["2026-01-01", "2026-02-01"], ...OPEN]),
    "non_resident_documented 19.0000",
  ],
  ["an expired sworn statement", abroad(OPEN, [["2025-01-01", "2025-12-31"]]), "non_resident_undocumented 24.0000"],
  ["no tax certificate", abroad(OPEN, OPEN, false), "non_resident_undocumented 24.0000"],
  ["a resident of Namibia with no documents", { country: "NA" }, "non_resident_undocumented 24.0000"],
];

const TAX = [
  ["taxable in Madrid", {}, "MADRID", "general IVA 21.0000"],
  ["taxable in Tenerife", {}, "TENERIFE", "special IGIC 7.0000"],
  ["not taxable, in an office that is not even known", { taxable: "N" }, "NOWHERE", "not_subject null 0.0000"],
  ["taxable left empty", { taxable: "" }, "MADRID", "not_subject null 0.0000"],
];

describe.each(engines)("on $name", (engine) => {
  test("each withholding case", async () => {
    const people = WITHHOLDING.map(([person, { type = "F", ...facts }]) => ({
      who: { person_type: type, person },
      ...facts,
    }));
    const documents = (kind) =>
      people.flatMap((agent) =>
        (agent[kind] ?? []).map(([valid_from, valid_to]) => ({ ...agent.who, valid_from, valid_to })),
      );
    const job = await settle(openBook(engine), {
      contracts: people.map(({ who, code = "01" }) => contract(who.person, { withholding_code: code })),
      contract_parties: people.map(({ who }) => ({ ...key(who.person), ...who })),
      persons: people
        .filter(({ who }) => who.person_type === "F")
        .map(({ who, country = "ES" }) => ({ ...who, country })),
      tax_certificates: people.filter(({ hasTaxCertificate }) => hasTaxCertificate).map(({ who }) => who),
      residence_certificates: documents("residence"),
      sworn_statements: documents("statement"),
      accruals: null,
    });
    const cases = (await job.rows("rates")).map((row) => [
      row.person,
      `${row.withholding_case} ${row.withholding_percent}`,
    ]);
    expect(Object.fromEntries(cases)).toEqual(
      Object.fromEntries(WITHHOLDING.map(([name, , expected]) => [name, expected])),
    );
    expect(job.tables.map(({ name }) => name)).toEqual(["rates"]);
  });

  test("the simple invoices of the Spanish examples give their published figures", async (context) => {
    const all = parse(readFileSync(join(sharedData("spanish-tax", context), "invoices.csv")), { columns: true });
    const invoices = all
      .filter(({ simple }) => simple === "yes")
      .map((invoice, index) => ({ ...invoice, id: String(100 + index) }));
    const job = await settle(openBook(engine), {
      contracts: invoices.map(({ id, tax_pct, withholding_pct }) =>
        contract(id, { taxable: tax_pct !== "", withholding_code: withholding_pct && id }, id),
      ),
      contract_parties: invoices.map(({ id }) => ({ ...key(id, id), ...natural(id) })),
      persons: invoices.map(({ id }) => ({ ...natural(id), country: "ES" })),
      offices: invoices.map(({ id }) => ({ company: "BANK", office: id, province: id })),
      provinces: invoices.map(({ id }) => ({ province: id, tax_type: `VAT${id}` })),
      tax_rates: invoices
        .flatMap(({ id, tax_pct, withholding_pct }) => [
          rate(`VAT${id}`, "GENERAL", tax_pct),
          rate("IRPF", id, withholding_pct),
        ])
        .filter(({ percent }) => percent),
      accruals: invoices.map(({ id, base }) => accrual(id, base, { office: id })),
    });
    expect(invoices).toHaveLength(24);
    expect(await payslips(job)).toEqual(
      invoices.map(
        ({ id, base, tax, withheld, invoice_payable }) =>
          `${id} ${base} + ${tax} - ${withheld || "0.00"} = ${invoice_payable}`,
      ),
    );
  });
});

test("each tax case", async () => {
  const job = await run({
    contracts: TAX.map(([name, terms, office]) => contract(name, terms, office)),
    contract_parties: TAX.map(([name, , office]) => ({ ...key(name, office), ...natural("ana") })),
    accruals: null,
  });
  const cases = (await job.rows("rates")).map((row) => [
    row.contract,
    `${row.tax_case} ${row.tax_type} ${row.tax_percent}`,
  ]);
  expect(Object.fromEntries(cases)).toEqual(Object.fromEntries(TAX.map(([name, , , expected]) => [name, expected])));
  expect(job.warnings).toContainEqual(expect.objectContaining({ code: "taxable_empty", count: 1 }));
});

test("a rate is in force on its first and last days", async () => {
  const tax_rates = [
    RATES[0],
    rate("IVA", "GENERAL", "18", "2020-01-01", "2026-03-30"),
    rate("IVA", "GENERAL", "21", "2026-03-31"),
  ];
  expect(await payslips(await run({ tax_rates }))).toEqual(["ana 100.00 + 21.00 - 15.00 = 106.00"]);
  expect(await payslips(await run({ tax_rates }, { params: { settlementDate: "2026-03-30" } }))).toEqual([
    "ana 100.00 + 18.00 - 15.00 = 103.00",
  ]);
});

test("only the period's accruals count, and equal ones all do", async () => {
  const dates = ["2026-02-28", "2026-03-01", "2026-03-31", "2026-03-31", "2026-04-01"];
  const job = await run({
    accruals: [
      ...dates.map((date) => accrual("C1", "1.00", { date })),
      accrual("GONE", "oops", { date: "2026-04-01" }),
    ],
  });
  expect(job.summary).toMatchObject({ gross: "3.00", agents: 1, pairs: 1 });
});

test("tax is rounded once for each rate, half away from zero", async () => {
  const twoContracts = plus({ contracts: [contract("C2")], contract_parties: [{ ...key("C2"), ...natural("ana") }] });
  const earning = (amount) => run({ ...twoContracts, accruals: [accrual("C1", amount), accrual("C2", amount)] });
  // 21% of 0.50 is 0.105. Contract by contract it would be 0.05 twice.
  expect(await payslips(await earning("0.25"))).toEqual(["ana 0.50 + 0.11 - 0.08 = 0.53"]);
  expect(await payslips(await earning("-0.25"))).toEqual(["ana -0.50 + -0.11 - -0.08 = -0.53"]);
});

test("agents share by weight; the lower rank gets a leftover cent, and gives it back", async () => {
  const party = (person, rank, share, role = "AG") => ({ ...key("C1"), person_type: "J", person, rank, share, role });
  const contract_parties = [
    party("a", 3, 1),
    party("b", 9, "0.5"),
    party("b", 2, 1),
    party("c", 4, 1, "ag"),
    party("holder", 1, 50, "TIT"),
  ];
  const job = await run(
    { contract_parties, accruals: [accrual("C1", "1.00"), accrual("C1", "-1.00", { concept: "UNDO" })] },
    { params: { roles: ["AG"] } },
  );
  expect((await job.rows("by_concept")).map(({ person, gross }) => `${person} ${gross}`)).toEqual([
    "a 0.33",
    "a -0.33",
    "b 0.34",
    "b -0.34",
    "c 0.33",
    "c -0.33",
  ]);
});

test("no tax type or rate is written in code", async () => {
  const params = { homeCountry: "pt", residentTaxType: "IRS", generalTaxType: "VAT", territorialTaxId: "NORMAL" };
  const tax_rates = [rate("IRS", "01", "25"), rate("VAT", "NORMAL", "23"), rate("VAT", "LOW", "6")];
  const job = await run(
    { persons: [{ ...BANK.persons[0], country: "PT" }], provinces: [{ province: "28", tax_type: "VAT" }], tax_rates },
    { params },
  );
  expect(await job.lines("rates")).toEqual(["BANK MADRID P C1 F ana resident_rate 25.0000 general VAT 23.0000"]);
});
