// One settlement book over a year: its journals against the balances and in hledger, its year by tax, and its statements.
import { execFileSync, spawnSync } from "node:child_process";
import { buffer } from "node:stream/consumers";
import { read, utils } from "@e965/xlsx";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { journalRequest, LOCAL_USER } from "#contract";
import { defineJob } from "#definition";
import { History } from "#lake";
import { journalFile, pageOf, yearTotals } from "#payables";
import { openBook } from "#test/book";
import { groupBy, sumOf, toCents, toMoney } from "#test/cents";
import { ibanOf, paying, periodIn } from "#test/closing";
import { sail, spark } from "#test/parts";
import { adjusting, feeAccounts, feesType, paymentsOf, runFees } from "#test/payments";
import { settlement } from "../../../jobs/settlement/index.ts";
import { accrual, key, natural, plus, settle } from "../../../jobs/settlement/testing/bank.ts";
import { contextOf } from "../context.ts";
import { statement } from "../replies/testing/write.ts";
import { taxesOfPeriod } from "./taxes.ts";

const hasHledger = spawnSync("hledger", ["--version"]).status === 0;
const hledger = (input, ...args) =>
  execFileSync("hledger", ["-f", "-", ...args], {
    input,
    encoding: "utf8",
    env: { ...process.env, LC_ALL: "C.UTF-8" },
  });

const fileOf = async ({ services }, type, request) =>
  buffer(await journalFile(services, { book: "default", type }, journalRequest.parse(request), LOCAL_USER));
const linesOf = async (book, type, request) => parse(await fileOf(book, type, request), { columns: true });
async function taxesOf({ services }) {
  const listed = await yearTotals(
    services,
    { book: "default", type: "settlement", year: "2026", by: "tax" },
    LOCAL_USER,
  );
  return (await pageOf(services, listed, { limit: 100 })).items;
}
const creditOf = (lines) => toMoney(sumOf(lines.map(({ debit, credit }) => toCents(credit) - toCents(debit))));
const creditsBy = (name, lines) =>
  Object.fromEntries(groupBy(lines, (line) => line[name]).map((own) => [own[0][name], creditOf(own)]));

/** A key with all that means something to hledger or to a spreadsheet. */
const BO = "b:o;  ñ";
const ACCOUNTS = [
  { company: "BANK", name: "Bank", iban: ibanOf(9) },
  { ...natural("ana"), name: "Ana", iban: ibanOf(1), id: "00000001R" },
  { ...natural(BO), name: "=Bo", iban: ibanOf(2) },
];
const bankWith = (date, ana, bo) => ({
  ...plus({
    contracts: [{ ...key("C2", "TENERIFE"), withholding_code: "00", taxable: true }],
    contract_parties: [{ ...key("C2", "TENERIFE"), ...natural(BO) }],
    persons: [{ ...natural(BO), country: "ES" }],
  }),
  accruals: [accrual("C1", ana, { date }), accrual("C2", bo, { date, office: "TENERIFE" })],
});

async function aYearOfSettlement() {
  const accounts = {
    settlement: { gross: 623, tax: "472", withholding: "4751", payees: "410", bank: "572:{payer}" },
  };
  const book = openBook(sail, { books: { default: { accounts } } });
  const [march, april] = ["2026-03", "2026-04"].map((period) => periodIn(book, "settlement", period));
  const payments = paymentsOf(book, "settlement");
  await settle(book, bankWith("2026-03-15", "100.00", "50.00"));
  await march.close(paying(ACCOUNTS));
  await march.pay();
  const [{ id }] = await payments.list({ payee: "F/ana" });
  await payments.import(statement([{ id, amount: "106.00", returned: "AC04", date: "2026-05-04" }]));
  const late = await settle(book, bankWith("2026-03-15", "110.00", "50.00"), { correction: true });
  await march.close({ jobs: [late.id] });
  await settle(book, bankWith("2026-04-15", "10.00", "-80.00"), { period: "2026-04" });
  await april.close(
    adjusting([{ company: "BANK", ...natural("ana"), amount: "-20.00", reason: "Advance;\nrecovered" }]),
  );
  // The adjustment is dated today.
  const years = [...new Set(["2026", new Date().toISOString().slice(0, 4)])];
  return { book, march, payments, years };
}

test("a year of settlement gives its journal, its taxes and its statements", async () => {
  const { book, march, payments, years } = await aYearOfSettlement();
  const month = (period) => linesOf(book, "settlement", { period });
  const ofMarch = await month("2026-03");
  expect(ofMarch.slice(0, 4).map(({ entry: _, ...line }) => Object.values(line).join(" | "))).toEqual(
    ["623 |  | 100.00 | 0.00", "472 |  | 21.00 | 0.00", "4751 |  | 0.00 | 15.00", "410 | F/ana | 0.00 | 106.00"].map(
      (middle) => `2026-03-31 | ${middle} | EUR | settlement 2026-03, approved, BANK to F/ana`,
    ),
  );
  expect(creditsBy("account", ofMarch)).toEqual({ 623: "-160.00", 472: "-26.60", 4751: "16.50", 410: "170.10" });
  expect(await month("2026-05")).toMatchObject([
    { date: "2026-05-04", account: "572:BANK", debit: "106.00", description: expect.stringContaining("returned") },
    { account: "410", party: "F/ana", credit: "106.00" },
  ]);
  expect(await month("2026-01")).toEqual([]);

  const all = (await Promise.all(years.map(month))).flat();
  const owed = await payments.owed();
  expect(owed).toEqual({ "F/ana": "107.20", [`F/${BO}`]: "-85.60" });
  expect(new Set(Object.values(creditsBy("entry", all)))).toEqual(new Set(["0.00"]));
  expect(
    creditsBy(
      "party",
      all.filter(({ account }) => account === "410"),
    ),
  ).toEqual(owed);
  expect(all).toEqual(expect.arrayContaining(ofMarch));

  const { Sheets } = read(await fileOf(book, "settlement", { period: "2026-03", format: "xlsx" }));
  expect(utils.sheet_to_json(Sheets.journal).map(({ debit }) => debit)).toEqual(
    ofMarch.map(({ debit }) => Number(debit)),
  );

  if (hasHledger) {
    const files = await Promise.all(years.map((period) => fileOf(book, "settlement", { period, format: "hledger" })));
    const balances = parse(
      hledger(Buffer.concat(files), "balance", "^410", "--invert", "--no-total", "-O", "csv"),
    ).slice(1);
    expect(balances.map(([account, amount]) => [...account.split(":").map(decodeURIComponent), amount])).toEqual(
      Object.entries(owed).map(([payee, amount]) => ["410", "BANK", payee, `${amount} EUR`]),
    );
  }

  const name = { book: "default", type: "settlement" };
  expect((await taxesOf(book)).map((row) => Object.values(row).slice(3).join(" "))).toEqual([
    "Ana 00000001R 1 tax IVA 21.0000 110.00 23.10",
    "Ana 00000001R 1 withholding IRPF 15.0000 110.00 16.50",
    "Ana 00000001R 2 tax IVA 21.0000 10.00 2.10",
    "Ana 00000001R 2 withholding IRPF 15.0000 10.00 1.50",
    "=Bo  1 tax IGIC 7.0000 50.00 3.50",
    "=Bo  1 withholding IRPF 0.0000 50.00 0.00",
    "=Bo  2 tax IGIC 7.0000 -80.00 -5.60",
    "=Bo  2 withholding IRPF 0.0000 -80.00 0.00",
  ]);

  const wordsOf = async (request) =>
    (await march.statements({ payee: "F/ana", ...request })).replace(/(<[^>]*>)+/g, " ");
  expect(await wordsOf({ language: "es" })).toContain("Impuesto IVA 100,00 21% 21,00 Retención IRPF 100,00 15% 15,00");
  expect(await wordsOf({ correction: 1 })).toMatch(
    /Tax IVA 10.00 21% 2.10 Withholding IRPF 10.00 15% 1.50 .*approved, EUR/,
  );

  // As the first release left a period: with no table by_tax.
  const { entries } = await book.lake.publications(name.book, name.type).read();
  const older = entries.map(({ tables: { by_tax: _, ...tables } = {}, ...entry }) => ({ ...entry, tables }));
  const [stored, rebuilt] = await book.services.withEngineSession((session) =>
    Promise.all(
      [entries, older].map(async (own) => {
        const context = contextOf({ ...name, definition: settlement, history: new History(own) }, book.lake, session);
        return (await taxesOfPeriod(context, "2026-04")).orderBy("person", "kind").collect();
      }),
    ),
  );
  expect(rebuilt).toEqual(stored);
  expect(rebuilt).toHaveLength(4);
});

test.runIf(spark)("Spark gives the same journal, taxes and statement from that lake", async () => {
  const { root } = (await aYearOfSettlement()).book;
  const [onSail, onSpark] = await Promise.all(
    [sail, spark].map(async (engine) => {
      const book = openBook(engine, { root });
      const statement = await periodIn(book, "settlement").statements({ correction: 1 });
      return [await linesOf(book, "settlement", { period: "2026" }), await taxesOf(book), statement];
    }),
  );
  expect(onSpark).toEqual(onSail);
});

test("transfers have a journal for each payer, also where another system paid them", async () => {
  const book = openBook(sail, { definitions: [feesType({ hasTransfers: true })] });
  await runFees(book, "2026-03", { A: "10.00", B: "-4.00" });
  await periodIn(book, "fees").close(paying(feeAccounts(["A", "B", "HUB"])));
  await runFees(book, "2026-04", { A: "1.00" });
  await periodIn(book, "fees", "2026-04").close({ paidElsewhere: true });
  const credits = async (period, payer) => creditsBy("account", await linesOf(book, "fees", { period, payer }));
  expect(await credits("2026-03", "B")).toEqual({
    "expenses:fees:transfers": "-4.00",
    "liabilities:fees:payees": "4.00",
  });
  expect(await credits("2026-04", "B")).toEqual({ "assets:bank": "4.00", "liabilities:fees:payees": "-4.00" });
  expect(await credits(new Date().toISOString().slice(0, 7), "HUB")).toMatchObject({ "assets:paid-elsewhere": "1.00" });
});

test("a journal that would not balance, or an account that the job type lacks, is refused", async () => {
  const { tables, payees } = feesType();
  const wrong = defineJob({ type: "fees", tables, payees: { ...payees, journal: { debits: [], credits: ["fee"] } } });
  const book = openBook(sail, { definitions: [wrong] });
  await runFees(book, "2026-03", { A: "10.00" });
  await periodIn(book, "fees").close();
  await expect(fileOf(book, "fees", { period: "2026" })).rejects.toThrow(
    '"fees 2026-03, approved, A" is out of balance by -20.00',
  );
  const services = { ...book.services, books: { default: { accounts: { fees: { payee: "410" } } } } };
  await expect(fileOf({ services }, "fees", { period: "2026" })).rejects.toThrow('Did you mean "payees"?');
});
