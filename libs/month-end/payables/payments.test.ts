import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { validateXML } from "xmllint-wasm";
import { defineJob } from "#definition";
import { openBook } from "#test/book";
import { sumOf, toCents } from "#test/cents";
import { ibanOf, paying, periodIn, verify } from "#test/closing";
import { copier } from "#test/copier";
import { sharedData } from "#test/files";
import { engines, sail } from "#test/parts";
import { rides } from "../../jobs/compensation/testing/taps.ts";
import { accrual, natural, settle } from "../../jobs/settlement/testing/bank.ts";

const NAMES = [
  "Muñoz & Hijos <S.L.>",
  'Ναυτιλία "Αιγαίο" ]]>',
  `地铁 ${"very long ".repeat(12)}`,
  "<img src=x onerror=alert(1)>",
];
const bank = { company: "BANK", name: "Bank", iban: ibanOf(1) };
const ana = { ...natural("ana"), name: "Ana", iban: ibanOf(2) };

const FORMATS = ["pain.001.001.09", "pain.001.001.03"];

async function paidWithOddNames(format) {
  const book = openBook(sail);
  await book.run({
    inputs: {
      validations: [
        ...rides("P", ["<A>", "B", "B"], { seller: "S/1" }),
        ...rides("Q", ["B"], { seller: "T", price: "1234.56" }),
      ],
    },
  });
  const march = periodIn(book, "compensation");
  const details = [
    { iban: "IBAN es91 2100 0418 4502 0005 1332", bic: "caixesbbxxx" },
    { iban: `iban: ${ibanOf(2)}` },
    { iban: ibanOf(3) },
    { iban: "TR330006100519786457841326", bic: "TGBATRIS" },
  ];
  await march.close(
    paying(["S/1", "B", "<A>", "T"].map((operator, index) => ({ operator, name: NAMES[index], ...details[index] }))),
  );
  return { march, files: await march.pay({ format }) };
}

test.for(FORMATS)("%s is valid against its schema", async (format, context) => {
  const schema = readFileSync(join(sharedData("iso20022", context), `${format}.xsd`), "utf8");
  const { files } = await paidWithOddNames(format);
  for (const { xml } of files) expect((await validateXML({ xml, schema })).errors).toEqual([]);
  expect((await validateXML({ xml: files[0].xml.replace("<PmtMtd>TRF", "<PmtMtd>X"), schema })).valid).toBe(false);
});

test.for(FORMATS)("%s adds up, and is the same each time", async (format) => {
  const { march, files } = await paidWithOddNames(format);
  expect(files.map(({ payer, total }) => [payer, total])).toEqual([
    ["S/1", "10.00"],
    ["T", "1234.56"],
  ]);
  for (const { xml, total } of files) {
    const texts = (name) => [...xml.matchAll(new RegExp(`<${name}[^>]*>([^<]*)`, "g"))].map(([, text]) => text);
    expect(texts("CtrlSum")).toEqual([total, total]);
    expect(sumOf(texts("InstdAmt").map(toCents))).toBe(toCents(total));
    for (const text of texts("Nm")) expect(text).toMatch(/^[A-Za-z0-9/?:().,'+ -]{1,70}$/);
  }
  expect(files[0].xml).toContain(
    "<Dbtr><Nm>Munoz + Hijos (S.L.)</Nm></Dbtr><DbtrAcct><Id><IBAN>ES9121000418450200051332",
  );
  expect(files.map(({ xml }) => xml.includes("<Cd>SEPA"))).toEqual([true, false]);
  expect(await march.pay({ format })).toEqual(files);
  const statements = await march.statements();
  expect(statements).toContain("Muñoz &amp; Hijos &lt;S.L.>");
  expect(statements).not.toMatch(/<img|<A>/);
});

test("wrong, repeated and missing accounts refuse the proposal by name", async () => {
  const book = openBook(sail);
  await settle(book);
  const march = periodIn(book, "settlement");
  const refusals = [
    [
      [bank, { ...ana, iban: "ES9121000418450200051333" }],
      /F\/ana: ES9121000418450200051333 is not an IBAN: .* national check digits/,
    ],
    [[bank, { ...ana, bic: "CAIXESBO" }], "CAIXESBO is not a BIC"],
    [[bank, { ...ana, name: "***" }], "has no letter"],
    [[bank, ana, { ...ana, iban: ibanOf(3) }], "different rows for F/ana"],
    [
      [
        { ...bank, company: "OTHER" },
        { ...ana, person: "bea" },
      ],
      "no row for F/ana, the payer BANK",
    ],
    [[bank, { ...ana, iban: "" }], /line 3: iban is empty/],
  ];
  for (const [accounts, refusal] of refusals) await expect(march.propose(paying(accounts))).rejects.toThrow(refusal);
  await expect(march.propose(paying([bank, ana], { executionDate: "2025-04-06" }))).rejects.toThrow(
    "is before 2026-03",
  );
  expect(() => march.propose(paying([bank, ana], { currency: "KWD" }))).toThrow("three decimals");
  expect((await march.propose(paying([bank, ana, ana]))).proposal.payment).toMatchObject({
    total: "106.00",
    newAccounts: 2,
  });
});

test("a negative net is recovered, and an account that changed meanwhile is shown until it is used", async () => {
  const book = openBook(sail);
  async function month(period, amount, request) {
    await settle(book, { accruals: [accrual("C1", amount, { date: `${period}-15` })] }, { period });
    const own = periodIn(book, "settlement", period);
    return { ...own, payment: (await own.propose(request)).proposal.payment };
  }
  const moved = paying([bank, { ...ana, iban: ibanOf(666) }]);
  const november = await month("2025-11", "500.00", { paidElsewhere: true });
  await november.approve();
  await expect(november.reopen()).rejects.toThrow("Another system paid 2025-11");
  const december = await month("2025-12", "100.00");
  await december.approve();
  const january = await month("2026-01", "100.00", paying([bank, ana]));
  expect(january.payment).toMatchObject({ total: "212.00", broughtForward: "106.00" });
  await january.approve();
  await expect(december.reopen()).rejects.toThrow("The payments of 2026-01 count what 2025-12 approved");

  const february = await month("2026-02", "-50.00", moved);
  expect(february.payment).toMatchObject({ payments: 0, carriedForward: "-53.00", changedAccounts: 1 });
  const march = await month("2026-03", "100.00", moved);
  await february.approve();
  expect(await february.pay()).toEqual([]);
  await expect(march.approve()).rejects.toThrow("has changed what is owed");
  await march.reject();
  await expect(march.propose(paying([bank, ana], { currency: "USD" }))).rejects.toThrow("This book pays in EUR");
  expect((await march.propose(moved)).proposal.payment).toMatchObject({
    total: "53.00",
    changes: [{ party: "F/ana", iban: ibanOf(666), previous_iban: ibanOf(2) }],
  });
  await march.approve();
  const text = (await march.statements({ language: "es" }))
    .replace(/<style.*style>/s, "")
    .replace(/(<[^>]+>|\s)+/g, " ");
  expect(text).toContain("FEES 100,00 Bases y tipos");
  expect(text).toContain("Importes, EUR Bruto 100,00 Impuesto 21,00 Retención 15,00 Neto 106,00 Saldo anterior -53,00");
  expect(text).toMatch(/Bank Ana DE\d\d … 0666 53,00/);
});

test.each(engines)("on $name, a job type of one's own is corrected and paid by naming its payees", async (engine) => {
  const [table] = copier.tables;
  const book = openBook(engine, {
    definitions: [defineJob({ type: "copier", tables: [table], payees: { table, amount: "amount" } })],
  });
  const march = periodIn(book, "copier");
  const accounts = paying(["", "a", "b"].map((id, index) => ({ id, name: `Name ${id}`, iban: ibanOf(index + 1) })));
  await book.run({ inputs: { things: [{ id: "a", amount: "5.00" }] } });
  await march.close(accounts);
  const { id } = await book.run({
    inputs: { things: [{ id: "b", amount: "7.00" }] },
    correction: true,
    allowRemoved: true,
  });
  await march.close({ jobs: [id], ...accounts });
  expect([...(await march.pay()), ...(await march.pay({ correction: 1 }))]).toMatchObject([
    { total: "5.00" },
    { total: "7.00" },
  ]);
  expect(await march.statements({ correction: 1, payee: "a" })).toMatch(/Carried forward.*-5.00/);
  expect((await verify(book)).problems).toEqual([]);
  expect(() => defineJob({ type: "copier", tables: [table], payees: { table, amount: "units" } })).toThrow(
    "an amount that is money",
  );
});
