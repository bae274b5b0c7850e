import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { validateXML } from "xmllint-wasm";
import { sharedData } from "#test/files";
import { readReply } from "./index.ts";
import { statement, statusReport, zipOf } from "./testing/write.ts";

/** Gives the file in pieces, and counts in `taken` the bytes that were asked for. */
function fileOf(content, pieceBytes = 4096) {
  const all = Buffer.from(content);
  const file = { name: "reply.xml", bytes: all.length, taken: 0 };
  async function* stream({ start = 0, end = all.length } = {}) {
    for (let at = start; at < end; at += pieceBytes) {
      const piece = all.subarray(at, Math.min(end, at + pieceBytes));
      file.taken += piece.length;
      yield piece;
    }
  }
  return Object.assign(file, { content: { stream } });
}

async function entriesOf(file, replyBytes = 10_000_000) {
  const entries = [];
  for await (const batch of readReply(file, { replyBytes })) entries.push(...batch);
  return entries;
}

const read = (content) => entriesOf(fileOf(content));
const lineOf = ({ meaning, level, paymentId, messageId, amount }) =>
  [meaning, level, level === "payment" ? paymentId : messageId, amount].filter(Boolean).join(" ");
const lines = async (content) => (await read(content)).map(lineOf);

describe("banks' own samples", () => {
  const sample = (name, context) => readFileSync(join(sharedData("bank-replies", context), name));

  test("each has one entry for every status, transaction, and booking without transactions", async (context) => {
    const names = readdirSync(sharedData("bank-replies", context));
    const counts = await Promise.all(names.map(async (name) => [name, (await read(sample(name, context))).length]));
    expect(Object.fromEntries(counts)).toEqual({
      "cross_river-pain_002_batch_rejected.xml": 1,
      "cross_river-pain_002_transaction_rejected.xml": 5,
      "genkgo-camt053.v2.multi.statement.xml": 2,
      "genkgo-camt053.v8.xml": 1,
      "genkgo-camt054.v8.xml": 3,
      "goldman_sachs-camt_053_uk_v2_1.xml": 6,
      "goldman_sachs-pain_002_v3_accepted.xml": 1,
      "goldman_sachs-pain_002_v3_group_accepted.xml": 1,
      "goldman_sachs-pain_002_v3_payment_accepted.xml": 1,
      "ing-example_camt.xml": 9,
      "nordea-example_camt.xml": 6,
      "nordea-pain_002_v3_group_reject.xml": 1,
      "nordea-pain_002_v3_payment_reject.xml": 1,
      "nordea-pain_002_v3_txn_reject.xml": 3,
    });
  });

  test("of ING's bookings, only the plain debits with an id confirm anything", async (context) => {
    const entries = await read(sample("ing-example_camt.xml", context));
    expect(entries.filter(({ meaning }) => meaning !== "noted").map(lineOf)).toEqual([
      "confirmed payment INGBE2EID545448451E5 25.00",
      "confirmed file 20140103MCTBTCHID2VZ 300.00",
      "confirmed payment 6010512558977000 30.00",
    ]);
    expect(entries[4]).toMatchObject({ reason: "The account is closed (AC04)", date: "2014-01-03", currency: "EUR" });
  });

  test("a file that Nordea refuses as a repeat says that the first may be paid", async (context) => {
    expect(await read(sample("nordea-pain_002_v3_group_reject.xml", context))).toMatchObject([
      {
        meaning: "rejected",
        messageId: "MSGID-PS-TEST-0708-01",
        date: "2015-08-10",
        isDuplicate: true,
        reason: expect.stringMatching(/may have paid the first.*\(DU01\): ISO Duplicate Message ID$/),
      },
    ]);
  });
});

const REPORT = {
  messageId: "M",
  status: "RJCT",
  reason: "AM04",
  payments: [
    { id: "A", status: "ACSC", amount: "5.0400" },
    { id: "B", status: "RJCT", reason: "AC01" },
    { id: "C", status: "PDNG" },
    { id: "D" },
  ],
};
const BOOKINGS = [
  { id: "A", amount: "1" },
  { messageId: "M", amount: "2.5" },
  { id: "B", amount: "3", returned: "AC04" },
  { id: "C", amount: "4", reversal: true },
  { id: "D", amount: "5", status: "PDNG" },
  { id: "E", amount: "6", direction: "CRDT" },
  { id: "F", amount: "7", direction: "DBIT", returned: "AC04" },
  { messageId: "N", amount: "17", payments: [{ id: "G", amount: "8" }, { id: "H" }, { id: "NOTPROVIDED" }] },
];
const STATEMENTS = ["camt.053.001.02", "camt.053.001.08", "camt.054.001.08"];

test.for([
  ["pain.002.001.10", statusReport({ ...REPORT, blockStatus: "PART" })],
  ...STATEMENTS.map((format) => [format, statement(BOOKINGS, { format })]),
])("the %s that tests write is valid against its schema", async ([format, xml], context) => {
  const schema = readFileSync(join(sharedData("iso20022", context), `${format}.xsd`), "utf8");
  expect((await validateXML({ xml, schema })).errors).toEqual([]);
});

test("a payment has its own status, or else that of its file", async () => {
  const entries = await read(statusReport(REPORT));
  expect(entries.map((entry) => [lineOf(entry), entry.reason])).toEqual([
    ["confirmed payment A 5.04", null],
    ["rejected payment B", "The account number is wrong (AC01)"],
    ["noted payment C", "Pending (PDNG)"],
    ["rejected payment D", "The payer's account lacks the funds (AM04)"],
    ["rejected file M", "The payer's account lacks the funds (AM04)"],
  ]);
});

test("a block's status stands before the group's", async () => {
  const report = statusReport({ messageId: "M", status: "RJCT", blockStatus: "ACCC", payments: [{ id: "A" }] });
  expect(await lines(report)).toEqual(["confirmed payment A", "confirmed block M", "noted file M"]);
});

test.each(STATEMENTS)("in %s a booked debit confirms, and a credit that says so returns", async (format) => {
  expect(await lines(statement(BOOKINGS, { format }))).toEqual([
    "confirmed payment A 1.00",
    "confirmed file M 2.50",
    "returned payment B 3.00",
    "returned payment C 4.00",
    "noted payment D 5.00",
    "noted payment E 6.00",
    "noted payment F 7.00",
    "confirmed payment G 8.00",
    "confirmed payment H",
    "noted file N",
  ]);
});

test("a debit has the amount that was ordered, and a return the amount that came back", async () => {
  const ordered = '</Refs><AmtDtls><InstdAmt><Amt Ccy="USD">10</Amt></InstdAmt></AmtDtls>';
  const bookings = [
    { id: "A", amount: "9.10" },
    { id: "A", amount: "7.60", returned: "AC04" },
  ];
  expect(await read(statement(bookings).replaceAll("</Refs>", ordered))).toMatchObject([
    { amount: "10.00", currency: "USD" },
    { amount: "7.60", currency: "EUR" },
  ]);
});

const remarked = statusReport(REPORT).replace("AC01</Cd></Rsn>", "$&<AddtlInf>Número &amp; año</AddtlInf>");

test.each([
  ["a byte order mark and a blank line", `\ufeff\r\n${remarked}`],
  ["UTF-16", Buffer.from(`\ufeff${remarked}`, "utf16le")],
  ["Latin-1", Buffer.from(remarked.replace("UTF-8", "ISO-8859-1"), "latin1")],
  ["prefixes", remarked.replace(/<(\/?)(?=[A-Z])/g, "<$1ns2:")],
  ["an envelope", remarked.replace(/<Document.*Document>/s, "<BizMsg><AppHdr><Id>1</Id></AppHdr>$&</BizMsg>")],
  ["ids in small letters", remarked.replace(">B<", "> b <")],
])("it reads the same with %s", async (_, content) => {
  const entries = await entriesOf(fileOf(content, 101));
  expect(entries).toEqual(await read(remarked));
  expect(entries[1].reason).toBe("The account number is wrong (AC01): Número & año");
});

test("a zip is read file by file, without its litter and its copies to print", async () => {
  const zip = await zipOf({
    "a.xml": statusReport({ messageId: "M", status: "ACSC" }),
    "__MACOSX/._a.xml": "x",
    "a.pdf": "%PDF",
    "april/b.XML": statement([BOOKINGS[2]]),
  });
  expect((await read(zip)).map(({ source, meaning }) => [source, meaning])).toEqual([
    ["reply.xml/a.xml", "confirmed"],
    ["reply.xml/april/b.XML", "returned"],
  ]);
});

describe("is refused", () => {
  const sound = statement(BOOKINGS);
  const tail = "<Ntry/>".repeat(500_000);

  test("a reply that is cut short anywhere", async () => {
    for (const whole of [Buffer.from(sound.trim()), await zipOf({ "a.xml": sound })])
      for (let end = whole.length - 1; end >= 0; end -= 37)
        await expect(read(whole.subarray(0, end))).rejects.toMatchObject({ code: "invalid_request" });
  });

  test.each([
    ["entities", `<!DOCTYPE d [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><Document>&b;${tail}`, "DOCTYPE or entities"],
    ["an entity that is not declared", `<Document>&b;${tail}`, "undefined entity"],
    ["endless nesting", "<a>".repeat(1_000_000), "nested too deeply"],
    ["an endless text", `<a>${"x".repeat(5_000_000)}`, "over a megabyte"],
    ["a payment file", `<Document><CstmrCdtTrfInitn>${tail}`, "it is a payment file"],
    ["a CSV file", "id,amount\n".repeat(500_000), "it is not XML"],
  ])("%s, without reading on", async (_, content, message) => {
    const file = fileOf(content);
    await expect(entriesOf(file)).rejects.toThrow(message);
    expect(file.taken).toBeLessThan(file.bytes / 4);
  });

  test.each([
    ["other XML", "<html><body/></html>", "it is not a bank's reply"],
    ["an amount with a comma", sound.replace(">2.5<", ">2,5<"), '"2,5" is not an amount'],
    ["a day that does not exist", statement([{ ...BOOKINGS[0], date: "2026-02-30" }]), "is not a date"],
  ])("%s", async (_, content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  test("a file or a zip that is over the limit, unread", async () => {
    const file = fileOf(sound);
    await expect(entriesOf(file, 1000)).rejects.toMatchObject({ code: "too_large" });
    expect(file.taken).toBe(0);
    await expect(entriesOf(fileOf(await zipOf({ "a.xml": tail })), 100_000)).rejects.toThrow("limits.replyBytes");
  });

  test("a zip with a changed digit", async () => {
    const zip = await zipOf({ "a.xml": sound }, { compress: false });
    zip.write("3", zip.indexOf(">2.5<") + 1);
    await expect(read(zip)).rejects.toThrow("checksum is wrong");
  });
});
