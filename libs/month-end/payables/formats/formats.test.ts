import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { validateXML } from "xmllint-wasm";
import { defineJob, field, input, table } from "#definition";
import { Engine } from "#engine";
import { col } from "#spark-connect";
import { openBook } from "#test/book";
import { ibanOf, paying, periodIn } from "#test/closing";
import { sharedData } from "#test/files";
import { sail } from "#test/parts";
import { dateWarnings, detailWarnings } from "../bank-warnings.ts";
import { isTargetClosed } from "../target-calendar.ts";
import { FORMATS, isSepa } from "./index.ts";

const shape = { key: ["id"], columns: { id: field.text(), amount: field.money() } };
const owed = table({
  name: "owed",
  ...shape,
  needs: { rows: input({ name: "rows", ...shape }) },
  build: ({ rows }) => rows,
});
const fees = defineJob({ type: "fees", tables: [owed], payees: { table: owed, amount: "amount" } });

test("ids and addresses are written where the schemas have them, also where the payee's key is called id", async (context) => {
  const book = openBook(sail, { definitions: [fees] });
  await book.run({ inputs: { rows: ["A", "B", "C"].map((id) => ({ id, amount: "1.00" })) } });
  const march = periodIn(book, "fees");
  const address = { street: "Calle Ñu <1>", postcode: "08001", town: "Badalona", country: "España" };
  await march.close(
    paying([
      { name: "Payer", iban: "ES9121000418450200051332", account_id: "B12345678000", ...address },
      { id: "A", name: "A", iban: ibanOf(1), town: "London", country: "uk", account_id: "X1" },
      { id: "B", name: "B", iban: ibanOf(2), street: "No town", country: "DE" },
      { id: "C", name: "C", iban: ibanOf(3), town: "Poseidonis", country: "Atlantis" },
    ]),
  );
  const id = "<Id><OrgId><Othr><Id>B12345678000</Id></Othr></OrgId></Id>";
  for (const format of Object.keys(FORMATS)) {
    const [{ xml }] = await march.pay({ format });
    expect(xml.match(/<(InitgPty|Dbtr|Cdtr)>.*?<\/\1>/g)).toEqual([
      `<InitgPty><Nm>Payer</Nm>${id}</InitgPty>`,
      `<Dbtr><Nm>Payer</Nm><PstlAdr><StrtNm>Calle Nu (1)</StrtNm><PstCd>08001</PstCd><TwnNm>Badalona</TwnNm><Ctry>ES</Ctry></PstlAdr>${id}</Dbtr>`,
      "<Cdtr><Nm>A</Nm><PstlAdr><TwnNm>London</TwnNm><Ctry>GB</Ctry></PstlAdr></Cdtr>",
      "<Cdtr><Nm>B</Nm></Cdtr>",
      "<Cdtr><Nm>C</Nm></Cdtr>",
    ]);
    const schema = readFileSync(join(sharedData("iso20022", context), `${format}.xsd`), "utf8");
    expect((await validateXML({ xml, schema })).errors).toEqual([]);
  }
});

test("each payment is SEPA or not by itself, and the details that banks ask for are missed", async () => {
  const abroad = { payee_bic: "X", payee_town: "X", payee_country: "X" };
  const payments = [
    ["ES", "DE"],
    ["ES", "TR", abroad],
    ["ES", "RS"],
    ["ES", "CH", { ...abroad, payee_bic: null }],
    ["GB", "GB"],
    ["ES", "NO", { payer: "with id", payer_id: "1", payee_street: "X" }],
    ["ES", "FR", { amount: "1000000000" }],
  ].map(([from, to, more]) => ({ payer: from, payer_iban: from, payee: to, payee_iban: to, amount: "1", ...more }));
  const details = ["", "_iban", "_bic", "_id", "_street", "_postcode", "_town", "_country"];
  const names = ["amount", ...["payer", "payee"].flatMap((role) => details.map((detail) => role + detail))];
  await new Engine(sail.url).withSession(async (spark) => {
    const texts = spark.createDataFrame(
      payments.map((row) => Object.fromEntries(names.map((name) => [name, row[name] ?? null]))),
      names.map((name) => ({ name, type: "string" })),
    );
    const rows = texts.withColumn("amount", col("amount").cast("decimal(18,2)"));
    const sepa = async (currency) => (await rows.filter(isSepa(currency)).collect()).map(({ payee }) => payee).sort();
    expect(await sepa("EUR")).toEqual(["CH", "DE", "GB", "NO", "RS"]);
    expect(await sepa("GBP")).toEqual([]);
    expect((await detailWarnings(rows)).map(({ message }) => message.split(". ")[0])).toEqual([
      "accounts has no id for ES",
      "accounts lacks the bic, town or country of CH, RS",
      "The address of NO is left out",
    ]);
  });
});

test("TARGET is closed at weekends and on six days of the year", () => {
  const weekdaysClosedIn = (year) =>
    Array.from({ length: 365 }, (_, day) => new Date(Date.UTC(year, 0, day + 1)))
      .filter((date) => isTargetClosed(date.toISOString().slice(0, 10)) !== [0, 6].includes(date.getUTCDay()))
      .map((date) => date.toISOString().slice(5, 10));
  expect(weekdaysClosedIn(2025)).toEqual(["01-01", "04-18", "04-21", "05-01", "12-25", "12-26"]);
  expect(weekdaysClosedIn(2027)).toEqual(["01-01", "03-26", "03-29"]);
  expect(weekdaysClosedIn(2049)).toEqual(["01-01", "04-16", "04-19"]);
});

test.each([
  ["2026-03-31", "EUR", "is past"],
  ["2026-04-01", "EUR", undefined],
  ["2026-04-03", "EUR", "will pay on 2026-04-07"],
  ["2026-04-03", "USD", undefined],
  ["2026-05-31", "USD", undefined],
  ["2026-06-01", "EUR", "61 days off"],
])("on 1 April 2026, a payment for %s in %s warns: %s", (executionDate, currency, words) => {
  const messages = dateWarnings({ executionDate, currency }, "2026-04-01").map(({ message }) => message);
  expect(messages).toEqual(words ? [expect.stringContaining(words)] : []);
});
