import { appendFileSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Engine } from "#engine";
import { col, decimal, lit } from "#spark-connect";
import { openBook } from "#test/book";
import { engines, sail } from "#test/parts";
import { readDelta } from "#test/python";
import { byAgent, byConcept, byContract, rates } from "./tables.ts";
import { accrual, BANK, bankInputs, key, natural, plus, RATES, rate, settle } from "./testing/bank.ts";

// Beside the sound contract C1 there is C2, in Tenerife, on which bo earns 40.00 at the rate IRPF 02.
const c2 = key("C2", "TENERIFE");
const SECOND = {
  contracts: [{ ...c2, withholding_code: "02", taxable: true }],
  contract_parties: [{ ...c2, ...natural("bo") }],
  persons: [{ ...natural("bo"), country: "ES" }],
  tax_rates: [rate("IRPF", "02", "7")],
  accruals: [accrual("C2", "40.00", c2)],
};
const sound = plus(SECOND);
const adding = (rows) => plus(rows, sound);
const without = (name) => ({ ...sound, [name]: BANK[name] });

/** A contract like C2 that shares no office, province, person or withholding rate with another, so that many fit one job. */
function contractNumbered(number) {
  const own = {
    contract: key(`C${number}`, `O${number}`),
    person: natural(`p${number}`),
    code: String(number),
    number,
  };
  const tables = {
    contracts: [{ ...own.contract, withholding_code: own.code, taxable: true }],
    contract_parties: [{ ...own.contract, ...own.person }],
    persons: [{ ...own.person, country: "ES" }],
    tax_rates: [rate("IRPF", own.code, "7")],
    offices: [{ company: "BANK", office: `O${number}`, province: own.code }],
    provinces: [{ province: own.code, tax_type: "IGIC" }],
    sworn_statements: [],
    accruals: [accrual(`C${number}`, "40.00", own.contract)],
  };
  return { ...own, tables };
}

// Each takes such a contract, and gives those of its tables that change.
const twice =
  (name, change) =>
  ({ tables }) => ({ [name]: [...tables[name], { ...tables[name][0], ...change }] });
const changed =
  (name, change) =>
  ({ tables }) => ({ [name]: [{ ...tables[name][0], ...change }] });
const none = (name) => () => ({ [name]: [] });

/** `#` stands for the contract's number. */
const BAD_DATA = [
  ["a contract is repeated", twice("contracts", { taxable: false }), "contract BANK/O#/P/C#"],
  ["a person is repeated", twice("persons", { country: "FR" }), "person F/p#"],
  ["an office is repeated", twice("offices", { province: "28" }), "office BANK/O#"],
  ["a province is repeated", twice("provinces", { tax_type: "IVA" }), "province #"],
  ["natural person is missing", none("persons"), "person F/p#"],
  ["has no country", changed("persons", { country: "" }), "person F/p#"],
  ["office or province is unknown", none("offices"), "office BANK/O#"],
  ["office or province is unknown", none("provinces"), "office BANK/O#, province #"],
  ["is not in force", none("tax_rates"), "rate IRPF/#"],
  ["in force twice", twice("tax_rates", { percent: "9" }), "rate IRPF/#"],
  ["an unknown contract", none("contracts"), "contract BANK/O#/P/C#"],
  ["a contract with no agent", none("contract_parties"), "contract BANK/O#/P/C#"],
];

const BAD_ROWS = [
  ["percent must be", twice("tax_rates", { percent: "700" }), "700"],
  [
    "valid_from is not",
    ({ person }) => ({ sworn_statements: [{ ...person, valid_from: "soon", valid_to: "" }] }),
    "soon",
  ],
  ["share must be", twice("contract_parties", { ...natural("ana"), share: "0" }), "0"],
  ["taxable is not", changed("contracts", { taxable: "maybe" }), "maybe"],
  ["date is not", changed("accruals", { date: "March" }), "March"],
];

async function expectFailedOrHeldBack(tables, examples) {
  const book = openBook(sail);
  const failed = await settle(book, tables);
  expect(failed).toMatchObject({ state: "failed", published: false });
  for (const { reason, ...example } of examples)
    expect
      .soft(failed.error.examples)
      .toContainEqual(expect.objectContaining({ ...example, reason: expect.stringContaining(reason) }));
  expect(failed.error.examples).toHaveLength(examples.length);

  const job = await settle(book, tables, { onBadRows: "quarantine" });
  expect(job.summary).toMatchObject({
    pairs: 1,
    gross: "100.00",
    net: "106.00",
    heldBack: `${40 * examples.length}.00`,
  });
}

test("each kind of bad data fails the job, or has its contract's money held back", async () => {
  const cases = [...BAD_DATA, ...BAD_ROWS].map(([reason, spoil, value], at) => {
    const own = contractNumbered(60 + at);
    const example = {
      reason,
      value: value.replaceAll("#", own.number),
      ...(at < BAD_DATA.length && { key: own.contract }),
    };
    return { tables: { ...own.tables, ...spoil(own) }, example };
  });
  const tables = cases.reduce((all, own) => plus(own.tables, all), BANK);
  await expectFailedOrHeldBack(
    tables,
    cases.map(({ example }) => example),
  );
});

// A fault in a territory's rate touches all its contracts, so each of these needs a job of its own.
test.each([
  [
    "is not in force",
    { ...sound, tax_rates: sound.tax_rates.filter(({ tax_type }) => tax_type !== "IGIC") },
    { value: "rate IGIC", key: c2 },
  ],
  ["in force twice", adding({ tax_rates: [rate("IGIC", "LOW", "3")] }), { value: "rate IGIC", key: c2 }],
  ["percent is not", adding({ tax_rates: [rate("IGIC", "OLD", "x")] }), { value: "x" }],
])("a territory's rate, %s: the job fails, or the contract's money is held back", (reason, tables, example) =>
  expectFailedOrHeldBack(tables, [{ reason, ...example }]),
);

describe.each(engines)("on $name", (engine) => {
  test("neither a failure nor a quarantine touches earlier figures", async () => {
    const book = openBook(sail);
    const first = await settle(book, sound);
    const onEngine = {
      run: async (request) => book.deliver(await book.draft(request), { engine: new Engine(engine.url) }),
    };
    const current = async () => (await book.results.period("default", "settlement", "2026-03")).current.jobId;
    const bad = plus({ tax_rates: [rate("IGIC", "OLD", "x")] }, without("persons"));

    expect((await settle(book, bad)).state).toBe("failed");
    const april = await settle(
      onEngine,
      { ...bad, accruals: sound.accruals.map((row) => ({ ...row, date: "2026-04-01" })) },
      { period: "2026-04", onBadRows: "quarantine" },
    );
    expect((await april.rows("quarantine")).map(({ input }) => input)).toEqual([
      "accruals",
      "contract_parties",
      "contracts",
      "tax_rates",
    ]);
    expect(await current()).toBe(first.id);
    const { rows } = readDelta(first.tables.find(({ name }) => name === "by_agent").uri);
    expect(rows.map(({ period, person, net }) => `${period} ${person} ${net}`).sort()).toEqual([
      "2026-03 ana 106.00",
      "2026-03 bo 40.00",
      "2026-04 ana 106.00",
    ]);
  });
});

test("a bad contract with no accrual in the period cannot stop the payroll", async () => {
  const dormant = { ...without("persons"), accruals: BANK.accruals };
  const job = await settle(openBook(sail), dormant);
  expect(job).toMatchObject({ published: true, summary: { pairs: 1, heldBack: "0.00" } });
  expect((await settle(openBook(sail), { ...dormant, accruals: null })).state).toBe("failed");
});

test("exact repeats count once, and rows of no agent contract are not checked", async () => {
  const strangers = {
    contract_parties: [{ ...key("OTHER"), person_type: "X", person: "zed", share: "oops" }],
    persons: ["ES", "FR"].map((country) => ({ ...natural("zed"), country })),
  };
  const job = await settle(openBook(sail), plus(strangers, plus({ ...BANK, accruals: [] })));
  expect(job).toMatchObject({ error: null, summary: { pairs: 1, net: "106.00" } });
});

test("a party on an agent contract's number, with part of its key empty, is not taken for a stranger", async () => {
  const job = await settle(openBook(sail), plus({ contract_parties: [{ ...key("C1", ""), ...natural("bo") }] }));
  expect(job.error.message).toMatch(/office is empty/);
});

test.each([
  ["an empty contract number among the agents' products", { contract: "" }, /contract is empty/],
  ["a contract number that Excel cut short", { contract: "1.23457E+11", product: "other" }, /contract is not text/],
])("a party with %s is not taken for a stranger", async (_, damage, message) => {
  const job = await settle(openBook(sail), plus({ contract_parties: [{ ...key("C1"), ...natural("bo"), ...damage }] }));
  expect(job.error.message).toMatch(message);
});

test("an agent's certificate with an unknown person type is a bad row, and one that matches nobody is pointed out", async () => {
  const run = (certificate) => settle(openBook(sail), { tax_certificates: [{ ...natural("ana"), ...certificate }] });
  expect((await run({ person_type: "Física" })).error.message).toMatch(/person_type is not one of F, J/);
  expect((await run({ person: "0ana" })).warnings.map(({ message }) => message)).toContain(
    "tax_certificates has no rows that match contract_parties.",
  );
});

test("a rate or document that its dates rule out is not checked", async () => {
  const expired = rate("IVA", "GENERAL", "n/a", "2010-01-01", "2012-08-31");
  const future = { ...natural("ana"), valid_from: "2027-01-01", valid_to: "never" };
  expect(await settle(openBook(sail), plus({ tax_rates: [expired], sworn_statements: [future] }))).toMatchObject({
    error: null,
  });
});

test("a ragged party row is not dropped as a stranger's", async () => {
  const inputs = bankInputs();
  appendFileSync(inputs.contract_parties, "MADRID,P,C1,F,bo\n");
  expect((await openBook(sail).run({ type: "settlement", inputs })).error.message).toMatch(/more or fewer cells/);
});

test("with missingRate zero, a missing rate or office counts as 0, with a warning", async () => {
  const job = await settle(
    openBook(sail),
    { ...sound, tax_rates: RATES, offices: [BANK.offices[0]] },
    { params: { missingRate: "zero" } },
  );
  expect((await job.lines("rates"))[1]).toBe("BANK TENERIFE P C2 F bo resident_rate 0.0000 unknown  0.0000");
  expect(job.warnings.map(({ code }) => code)).toEqual(expect.arrayContaining(["missing_rate", "unknown_territory"]));
});

const aCentMore = (rows) => rows.withColumn("gross", col("gross").plus(decimal("0.01")));

test.each([
  ["gross in by_contract", byContract, aCentMore],
  ["gross in by_concept", byConcept, aCentMore],
  ["gross in by_agent", byAgent, aCentMore],
  ["each pair has one rates row", rates, (rows) => rows.unionByName(rows)],
  ["no percent is empty", rates, (rows) => rows.withColumn("tax_percent", lit(null))],
])("the check '%s' fails on a spoiled table", async (name, table, spoil) => {
  const { build } = table;
  const spy = vi.spyOn(table, "build").mockImplementation((...args) => spoil(build(...args)));
  onTestFinished(() => spy.mockRestore());
  const job = await settle(openBook(sail));
  expect(job.checks).toContainEqual({ name: expect.stringContaining(name), passed: false });
  expect(job.published).toBe(false);
});
