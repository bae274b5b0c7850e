import { expect, test } from "vitest";
import { explain, reportOf } from "#analysis";
import { currencyCode, LOCAL_USER } from "#contract";
import { openBook } from "#test/book";
import { csvFile, ibanOf, paying, periodIn } from "#test/closing";
import { sail } from "#test/parts";
import { rides } from "../../jobs/compensation/testing/taps.ts";
import { requireBookCurrency } from "./currency.ts";

const bookIn = (currency) => openBook(sail, { books: { default: { currency } } });
const share = (book, validations, more) => book.run({ type: "compensation", inputs: { validations }, ...more });
const accountsOf = (...names) => names.map((name, index) => ({ operator: name, name, iban: ibanOf(index + 1) }));
const closings = async (job) => (await job.rows("by_pass")).map(({ operator, closing }) => `${operator} ${closing}`);

test("a book in JPY shares a pass in whole yen, and a fraction is a bad row", async () => {
  const book = bookIn("JPY");
  const taps = [
    ...rides("P1", ["A", "B", "C"], { price: "¥1000" }),
    ...rides("P2", ["D", "E"], { price: "1003", pass_type: "trips", trips_included: 4 }),
    ...rides("P3", ["F"], { price: "10.50" }),
  ];
  const job = await share(book, taps, { onBadRows: "quarantine" });
  expect(await closings(job)).toEqual(["A 334.00", "B 333.00", "C 333.00", "D 251.00", "E 251.00"]);
  expect((await job.rows("ledger")).map(({ movement }) => Number(movement))).toEqual([
    ...[1000, -500, 500, -166, -167, 333],
    ...[251, 0, 251],
  ]);
  expect((await job.lines("quarantine")).join()).toContain("price has a fraction, and JPY has only whole units");
  expect(job.manifest).toMatchObject({ currency: "JPY", inputs: { validations: { currencies: ["¥"] } } });

  const asked = { jobId: job.id, language: "en" };
  expect(await reportOf(book.services, { ...asked, filters: [] }, LOCAL_USER)).toMatchObject({ currency: "JPY" });
  const { sections } = await explain(book.services, { ...asked, table: "by_pass", key: ["pass_id=P1"] }, LOCAL_USER);
  expect(sections.at(-1).rows.map((row) => row["leftover unit"])).toEqual(["+1", null, null]);

  const april = rides("P1", ["B", "B", "B", "C"], { price: "1000", validated_at: "2026-04-02 08:00:00" });
  const renumbered = april.map((tap) => ({ ...tap, transaction_id: `april ${tap.transaction_id}` }));
  const next = await share(book, [...taps.slice(0, 3), ...renumbered], { period: "2026-04" });
  expect(await next.lines("by_pass")).toEqual([
    "P1 A 1 334.00 143.00 -191.00",
    "P1 B 4 333.00 571.00 238.00",
    "P1 C 2 333.00 286.00 -47.00",
  ]);
});

test("yen are paid without decimals, and a figure with a fraction is not paid", async () => {
  const inYen = paying(accountsOf("A", "B", "CLEARING"), { currency: "JPY" });
  const taps = rides("P1", ["A", "B"], { price: "1001" });
  const [set, unset] = [bookIn("JPY"), openBook(sail)];
  for (const book of [set, unset]) await share(book, taps);
  await expect(periodIn(unset, "compensation").propose(inYen)).rejects.toThrow("A would be paid 500.50");
  const march = periodIn(set, "compensation");
  await expect(march.propose(paying(accountsOf("A", "B", "CLEARING")))).rejects.toThrow("This book pays in JPY");
  await march.close(inYen);
  const [{ xml }] = await march.pay();
  expect(xml.match(/(?<="JPY">|<CtrlSum>)[^<]*/g)).toEqual(["1001", "1001", "501", "500"]);
});

test("minor units are those of the book's currency", async () => {
  const uri = csvFile(rides("P1", ["A"], { price: "1250" }));
  expect(await closings(await share(bookIn("CLP"), { uri, minorUnits: true }))).toEqual(["A 1250.00"]);
});

test.each([{ price: "$10" }, { currency: "usd" }, { moneda: "US Dollar" }])(
  "a book in EUR does not take %j",
  async (terms) => {
    const { error } = await share(bookIn("EUR"), rides("P1", ["A"], terms));
    expect(error).toMatchObject({ code: "mixed_currencies", message: expect.stringContaining("the book is in EUR") });
  },
);

test("with none in the settings, a book's currency is that of its first payment", async () => {
  const book = openBook(sail);
  const mayPay = async (type, currency, jobs) => {
    const history = await book.lake.publications("default", type).read();
    return requireBookCurrency(book.services, { book: "default", history }, currency, jobs);
  };
  const march = await share(book, rides("P1", ["A"], { price: "10 €" }));
  expect(march.manifest.currency).toBeUndefined();
  await expect(mayPay("compensation", "USD", [march.id])).rejects.toThrow("are in €, so they cannot be paid in USD");

  await periodIn(book, "compensation").close(paying(accountsOf("A", "CLEARING")));
  await expect(mayPay("settlement", "USD")).rejects.toThrow("This book pays in EUR");

  const taps = rides("P2", ["A"], { price: "£10", validated_at: "2026-04-02 08:00:00" });
  const april = await share(book, taps, { period: "2026-04" });
  expect(april).toMatchObject({ published: true, manifest: { currency: "EUR", currencyFrom: "first payment" } });
  expect(april.warnings.map(({ code }) => code)).toContain("other_currency");
  await expect(mayPay("compensation", "EUR", [april.id])).rejects.toThrow("are in £");
});

test("a currency with three decimals is refused", () => {
  expect(["KWD", "JPY", "EUR", "eur"].filter((code) => currencyCode.safeParse(code).success)).toEqual(["JPY", "EUR"]);
});
