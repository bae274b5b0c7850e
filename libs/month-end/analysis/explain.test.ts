import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { explain } from "#analysis";
import { LOCAL_USER } from "#contract";
import { Keyring } from "#lake";
import { openBook } from "#test/book";
import { csvFile } from "#test/closing";
import { parquetFolder } from "#test/copier";
import { engines, sail } from "#test/parts";
import { rides } from "../../jobs/compensation/testing/taps.ts";
import { accrual, bankInputs, key, natural } from "../../jobs/settlement/testing/bank.ts";
import { bank } from "../../jobs/sustainability/testing/bank.ts";

async function ask({ services }, job, table, values, { language = "en", caller = LOCAL_USER } = {}) {
  const found = await explain(
    services,
    { jobId: job.id, table, key: Object.entries(values).map((pair) => pair.join("=")), language },
    caller,
  );
  const cells = found.sections.flatMap(({ lines = [], rows = [] }) => [...lines, ...rows.flatMap(Object.values)]);
  return { ...found, text: [...cells, found.conclusion].join("\n") };
}

/** Does every sum in the text as a reader with a calculator would, and gives how many there were. */
function checkSums(text) {
  const sums = [
    ...text.matchAll(
      /(?<![\w/.])(-?[\d.]+(?: [-+×/] \(?-?[\d.]+[%)]?)+) = (-?\d+(?:\.\d+)?)(…?)(?:, \D+ (-?[\d.]*\d))?/g,
    ),
  ];
  for (const [whole, terms, result, isCut, rounded] of sums) {
    const [first, ...rest] = terms.replace(/[()]/g, "").replace("%", " / 100").split(" ");
    let value = Number(first);
    while (rest.length > 0) {
      const [sign, term] = [rest.shift(), Number(rest.shift())];
      value = { "+": value + term, "-": value - term, "×": value * term, "/": value / term }[sign];
    }
    expect(Math.abs(value - result), whole).toBeLessThan(isCut ? 1e-5 : 1e-9);
    if (rounded) expect(Math.abs(value - rounded), whole).toBeLessThanOrEqual(0.005000001);
  }
  return sums.length;
}

const document = (person, valid_from, valid_to = "") => ({ ...natural(person), valid_from, valid_to });
const AGENTS = { firm: "C1", blank: "C2", exempt: "C3", ana: "C4", papers: "C5", lapsed: "C6" };
const EVERY_CASE = {
  contracts: [
    ...Object.entries({ C1: "01", C2: "", C3: "00", C4: "01", C5: "01", C6: "01" }).map(([id, withholding_code]) => ({
      ...key(id),
      withholding_code,
      taxable: id !== "C3",
    })),
    { ...key("C7", "TENERIFE"), withholding_code: "00", taxable: true },
  ],
  contract_parties: [
    ...Object.entries(AGENTS).map(([person, id]) => ({
      ...key(id),
      person,
      person_type: person === "firm" ? "J" : "F",
      share: 1,
    })),
    { ...key("C7", "TENERIFE"), ...natural("ana"), share: 2 },
    { ...key("C7", "TENERIFE"), ...natural("blank"), share: 1 },
  ],
  persons: Object.keys(AGENTS).map((person) => ({
    ...natural(person),
    country: /papers|lapsed/.test(person) ? "PT" : "ES",
  })),
  tax_certificates: [natural("papers"), natural("lapsed")],
  residence_certificates: [
    document("papers", "2025-01-01"),
    document("lapsed", "2020-01-01"),
    document("lapsed", "2025-01-01", "2026-02-28"),
  ],
  sworn_statements: [document("papers", "2025-06-01", "2026-12-31"), document("lapsed", "2025-01-01")],
  accruals: [
    ...Object.values(AGENTS).map((id, index) => accrual(id, index === 5 ? "-33.33" : `10${index}.37`)),
    accrual("C4", "0.13"),
    accrual("C4", "999.00", { date: "2026-02-01" }),
    accrual("C7", "1.00", { office: "TENERIFE" }),
  ],
};

const TAPS = [
  ...rides(
    "PERIOD",
    ["TITSA", "MTSA", "TITSA", { operator: "TLE", passengers: 1 }, { operator: "MTSA", passengers: -1 }],
    { day: "2026-02-28", product: "MONTH" },
  ),
  ...rides("TRIPS", ["TITSA", { operator: "MTSA", passengers: 2 }, { operator: "TLE", is_transfer: true }], {
    pass_type: "trips",
    trips_included: 7,
  }),
  ...rides(
    "WALLET",
    [
      { operator: "TITSA", fare: "1.05" },
      { operator: "MTSA", fare: "0.75" },
      { operator: "TITSA", fare: "1.05", passengers: -1 },
    ],
    { pass_type: "wallet", seller: "TLE" },
  ),
];

describe.each(engines)("on $name", (engine) => {
  test("every withholding case is told in sums that hold and end in the net, after the files are gone", async () => {
    const book = openBook(engine);
    const inputs = bankInputs(EVERY_CASE);
    const job = await book.run({ type: "settlement", inputs, dryRun: true });
    rmSync(dirname(inputs.accruals), { recursive: true });
    const reasons = {
      ana: [
        "lives in ES, and the contract's code is 01. The rate IRPF/01 applies: 15%",
        "province 38, whose tax is IGIC: 7%",
        "1.00 × 2 / 3 = 0.66666…\nyes\n0.67",
        "IVA: 103.50 × 21% = 21.735, rounded to 21.74",
      ],
      lapsed: [
        "the latest, from 2025-01-01 to 2026-02-28, had expired by 2026-03-31",
        "-33.33 × 24% = -7.9992, rounded to -8.00",
      ],
      firm: ["J/firm is a legal entity"],
      blank: ["the contract has no withholding code"],
      exempt: ["code, 00, is all zeros", "is not taxable"],
      papers: [
        "has all three documents in force. The rate IRNR/REDUCED applies: 19%",
        "from 2025-06-01 to 2026-12-31, was in force",
      ],
    };
    const rows = await job.rows("by_agent");
    for (const [person, phrases] of Object.entries(reasons).slice(0, engine === sail ? undefined : 2)) {
      const { text, conclusion } = await ask(book, job, "by_agent", { person });
      for (const phrase of phrases) expect(text).toContain(phrase);
      expect(text).not.toContain("999.00");
      expect(checkSums(text)).toBeGreaterThanOrEqual(3);
      expect(conclusion.split(" = ").at(-1)).toBe(rows.find((row) => row.person === person).net);
    }
  });

  test("every pass type, operator and transfer is told in sums that hold, after the files are gone", async () => {
    const book = openBook(engine);
    const validations = csvFile(TAPS);
    const job = await book.run({ inputs: { validations }, dryRun: true });
    rmSync(validations);
    const tables = {
      by_pass: ["movement", "pass_id", "operator"],
      ledger: ["movement", "pass_id", "transaction_id", "operator"],
      by_operator: ["net", "operator"],
      transfers: ["amount", "payer", "payee"],
    };
    for (const [table, [amount, ...columns]] of Object.entries(tables)) {
      for (const row of (await job.rows(table)).slice(0, engine === sail ? undefined : 1)) {
        const { text, conclusion } = await ask(
          book,
          job,
          table,
          Object.fromEntries(columns.map((name) => [name, row[name]])),
        );
        expect(checkSums(text), text).toBeGreaterThan(0);
        expect(conclusion.split(" ").at(-1)).toBe(row[amount]);
      }
    }
    if (engine !== sail) return;
    expect((await ask(book, job, "by_pass", { pass_id: "PERIOD" })).text).toContain(
      "10.00 × 2 / 3 = 6.66666…\n+0.01\n6.67",
    );
    expect((await ask(book, job, "by_pass", { pass_id: "TRIPS" }, { language: "es" })).text).toContain(
      "10.00 × 3 / 7 = 4.28571…, redondeado a 4.29",
    );
    expect((await ask(book, job, "by_operator", { operator: "TITSA" })).text).toContain("MONTH\n1\n-3.33");
  });
});

test("a job that kept too little shows what it has, and names the param", async () => {
  const book = openBook(sail);
  const lean = await book.run({ inputs: { validations: TAPS }, params: { ledger: false }, dryRun: true });
  expect(await ask(book, lean, "by_pass", { pass_id: "TRIPS" })).toMatchObject({
    notes: [expect.stringContaining("ledger=true")],
    conclusion: "All movements = 2.14 + 2.15 + 0.00 = 4.29",
  });

  const movement = {
    kind: "FACT",
    posted_on: "2026-03-01",
    customer: "7",
    invoice: "A",
    invoiced_on: "2026-03-01",
    amount: "10.00",
  };
  const rows = [movement, { ...movement, kind: "RECA", amount: "4.00" }, { ...movement, kind: "RECA", amount: "1.50" }];
  const columns = JSON.stringify(
    Object.fromEntries(Object.keys(movement).map((name) => [name, rows.map((row) => row[name])])),
  );
  const inPlace = parquetFolder(`{"m.parquet": ${columns}}`);
  const invoice = async (movements) =>
    ask(book, await book.run({ type: "reconciliation", inputs: { movements }, dryRun: true }), "invoices", {
      invoice: "A",
    });
  const balance = "Balance = billed + adjusted - collected = 10.00 + 0.00 - 5.50 = 4.50";
  expect(await invoice(inPlace)).toMatchObject({
    conclusion: balance,
    text: expect.stringContaining("4.00\nm.parquet"),
  });
  expect((await invoice(rows)).text).toMatch(/4.00\nmovements.csv.*collected \(RECA\) = 1.50 \+ 4.00 = 5.50/s);
});

test("a contract is followed through its steps, and stays encrypted for a key that may not decrypt", async () => {
  const book = openBook(sail, { keys: new Keyring(randomBytes(32)) });
  const job = await book.run({
    type: "sustainability",
    inputs: bank(),
    params: { encrypt: ["cliente", "expediente"] },
  });
  const clear = await ask(book, job, "contracts", { cliente: "CLIENT-4711" });
  expect(clear.sections.map(({ rows }) => rows.length)).toEqual(Array(9).fill(1));
  expect(clear.conclusion).toMatch(/: 11.500000$/);

  const viewer = { caller: { ...LOCAL_USER, decrypt: false } };
  const hidden = await ask(book, job, "contracts", { contrato: "G1" }, viewer);
  expect(hidden.sections.map(({ rows }) => rows.length)).toEqual(Array(9).fill(1));
  expect(JSON.stringify(hidden)).not.toMatch(/CLIENT-4711|"E1"/);
  for (const cliente of ["CLIENT-4711", "NOBODY"])
    await expect(ask(book, job, "contracts", { cliente }, viewer)).rejects.toThrow(/cliente is encrypted/);
});

test("a key that fits no row, or several, is answered with how to mend it", async () => {
  const book = openBook(sail);
  const job = await book.run({ inputs: { validations: TAPS }, dryRun: true });
  await expect(ask(book, job, "by_pass", { pass: "X" })).rejects.toThrow('Did you mean "pass_id"');
  await expect(ask(book, job, "by_pass", { pass_id: "X' or 1=1" })).rejects.toThrow("has no row with pass_id=X'");
  await expect(ask(book, job, "by_pass", { operator: "TITSA" })).rejects.toThrow("pass_id=PERIOD\npass_id=TRIPS");
  await expect(ask(book, job, "usage", { day: "someday" })).rejects.toThrow("has no row");
  expect((await ask(book, job, "usage", { day: "2026-03-01", operator: "TITSA", product: "" })).conclusion).toBe(
    "passengers=2",
  );
});
