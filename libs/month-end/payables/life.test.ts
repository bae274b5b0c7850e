// A payment's life, by example. model.test.ts takes the same steps in any order.
import { appendFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as closing from "#closing";
import { LOCAL_USER } from "#contract";
import { checkpointOf, standingOf } from "#lake";
import { issueFiles } from "#payables";
import { openBook } from "#test/book";
import { ibanOf, paying, periodIn, verify } from "#test/closing";
import { engines, sail } from "#test/parts";
import { adjusting, feeAccounts, feesType, paymentsOf, runFees } from "#test/payments";
import { natural, settle } from "../../jobs/settlement/testing/bank.ts";
import { statement, statusReport } from "./replies/testing/write.ts";

const AGENTS = ["", "ana", "bea"];
const accounts = paying(feeAccounts(AGENTS));
const plainText = (html) => html.replace(/<style.*style>/s, "").replace(/(<[^>]+>|\s)+/g, " ");
const statesIn = async (payments, filter) =>
  (await payments.list(filter)).map(({ payee, state }) => `${payee} ${state}`);

function feesBook(engine = sail, options = {}) {
  const book = openBook(engine, { definitions: [feesType(options)], ...options });
  const month = async (period, amounts) => {
    await runFees(book, period, amounts);
    return periodIn(book, "fees", period);
  };
  return { book, month, payments: paymentsOf(book, "fees"), as: (by) => paymentsOf(book, "fees", by) };
}

async function paidMarch(engine) {
  const all = feesBook(engine);
  const march = await all.month("2026-03", { ana: "100.00", bea: "50.00" });
  await march.close(accounts);
  const [file] = await march.pay();
  const [ana, bea] = await all.payments.list();
  return { ...all, march, file, ana, bea };
}

describe.each(engines)("on $name", (engine) => {
  test("a payment that bounces is paid again to a new IBAN, on a third person's approval", async () => {
    const { book, payments, as, file, ana, bea } = await paidMarch(engine);
    expect(file.xml).toContain(`<MsgId>${ana.messageId}`);
    const debit = statement([
      { messageId: file.messageId, amount: "150.00" },
      { id: "SOMEBODY-ELSES", amount: "1.00" },
    ]);
    const credit = statement([{ id: ana.id, amount: "100.00", returned: "AC04", date: "2026-04-09" }]);
    expect(await as("eve").import(credit, debit)).toMatchObject({ read: 3, changed: 2, ignored: 1, attention: [] });
    expect(await payments.import(debit, credit)).toMatchObject({ read: 3, changed: 0, payments: 0 });
    expect(await payments.list()).toMatchObject([
      { state: "returned", reason: expect.stringContaining("AC04") },
      { state: "confirmed" },
    ]);
    expect(standingOf(await book.lake.publications("default", "fees").read())).toEqual({
      totals: { owed: "100.00", toRecover: "0.00", owedAgain: "100.00" },
      unconfirmed: [],
    });

    const moved = paying(feeAccounts(["", "ana"], { ana: ibanOf(77) }));
    expect(
      await as("olga").propose({ ...moved, ...adjusting([{ agent: "ana", amount: "-3.00", reason: "Bank's fee" }]) }),
    ).toMatchObject({
      run: 1,
      ordinal: 2,
      payment: {
        total: "97.00",
        changes: [{ party: "ana", iban: ibanOf(77) }],
        owedAgain: { total: "100.00", reportedBy: ["eve"], first: [{ id: ana.id, state: "returned", by: "eve" }] },
      },
    });
    await expect(as("olga").approve()).rejects.toThrow("olga proposed this");
    await expect(as("eve").approve()).rejects.toThrow("eve said that some of this money is owed again");
    await expect(payments.issue()).rejects.toThrow("Run 1 is not approved yet");
    await as("abel").approve();
    const [again] = await payments.issue();
    expect(again).toMatchObject({ total: "97.00", xml: expect.stringContaining(ibanOf(77)) });
    for (const old of [ana.id, bea.id, ana.messageId]) expect(again.xml).not.toContain(old);
    expect(await payments.issue()).toEqual([again]);
    expect(plainText(await payments.statements(1))).toContain(
      "Brought forward 100.00 Adjustment: Bank's fee -3.00 Paid 97.00",
    );
    expect(await payments.owed()).toEqual({ ana: "0.00", bea: "0.00" });
    await expect(payments.propose(moved)).rejects.toThrow("owes nothing");

    const { items } = await closing.auditLog(book.lake, "default", { limit: 4 }, LOCAL_USER);
    expect(items.map(({ by, action, run }) => [by, action, run]).reverse()).toEqual([
      ["eve", "import", undefined],
      ["olga", "propose", 1],
      ["abel", "approve", 1],
      ["local", "pay", 1],
    ]);
    expect((await verify(book)).problems).toEqual([]);
  });
});

test("a voided file is replaced, and if the bank pays it after all that is warned of and recovered", async () => {
  const { month, march, payments, file, ana } = await paidMarch();
  expect(await payments.void(file.messageId)).toMatchObject({ payments: 2 });
  await expect(march.pay()).rejects.toThrow("were voided");
  await expect(march.pay({ format: "pain.001.001.03" })).rejects.toThrow("were voided");
  expect((await march.status()).approvals[0].files).toMatchObject([{ voided: true }]);
  await payments.propose(accounts);
  await payments.approve();

  expect(await payments.import(statement([{ id: ana.id, amount: "100.00" }]))).toMatchObject({
    changed: 1,
    warnings: [{ code: "paid_twice", count: 1 }],
    attention: [{ code: "paid_twice", id: ana.id, payee: "ana" }],
  });
  await expect(payments.void(file.messageId)).rejects.toThrow("has confirmed 1 payment");
  const april = await month("2026-04", { ana: "130.00" });
  expect((await april.propose(accounts)).proposal.payment).toMatchObject({ total: "30.00", broughtForward: "-100.00" });
});

test("what the bank says of a payment stands before what it says of the file, and doubts go to a person", async () => {
  const { march, payments, file, ana, bea } = await paidMarch();
  const { messageId } = file;
  const report = (status, more) => statusReport({ messageId, status, payments: [], ...more });
  const whole = report("RJCT", { reason: "FF01" });
  await expect(payments.import(whole, whole.slice(0, -30))).rejects.toThrow("cut short");
  const wrong = statement([
    { id: ana.id, amount: "99.00" },
    { id: bea.id, amount: "50.00", currency: "USD" },
    { messageId, amount: "100.00" },
  ]);
  expect(await payments.import(wrong, report("ACSP"))).toMatchObject({
    changed: 0,
    noted: 1,
    warnings: [{ code: "amount_differs", count: 3 }],
  });
  expect(await statesIn(payments)).toEqual(["ana issued", "bea issued"]);

  await payments.import(report("RJCT", { reason: "FF01", payments: [{ id: bea.id, status: "PDNG" }] }));
  expect(await statesIn(payments)).toEqual(["ana rejected", "bea issued"]);
  await expect(march.pay({ format: "pain.001.001.03" })).rejects.toThrow("could pay them twice");
  const repeat = report("PART", { payments: [{ id: bea.id, status: "RJCT", reason: "AM05" }] });
  const { attention } = await payments.import(statement([{ messageId, amount: "150.00" }]), repeat);
  expect(attention.map(({ code, payee }) => `${code} ${payee}`)).toEqual(["contradicted ana", "duplicate bea"]);
  expect(await statesIn(payments, { state: "confirmed" })).toEqual(["ana confirmed", "bea confirmed"]);
  await expect(payments.mark({ id: ana.id, state: "rejected" })).rejects.toThrow("mark it as returned");
  await expect(payments.mark({ id: "nobody's", state: "rejected" })).rejects.toThrow("No payment has the id");
});

test("a held payee needs no account, and is paid once it is released", async () => {
  const { month, payments } = feesBook();
  const march = await month("2026-03", { ana: "100.00", bea: "50.00" });
  await expect(payments.hold("Bea")).rejects.toThrow("has no payee Bea");
  await march.propose(accounts);
  await payments.hold("bea");
  await expect(march.approve()).rejects.toThrow("has changed what is owed or held");
  await march.reject();
  const { approvals } = await march.close(paying(feeAccounts(["", "ana"])));
  expect(approvals[0].payment).toMatchObject({
    total: "100.00",
    carriedForward: "0.00",
    held: { payees: 1, total: "50.00" },
  });
  expect(plainText(await march.statements({ payee: "bea" }))).toContain(
    "50.00 Paid 0.00 Carried forward, not yet paid 50.00",
  );

  expect((await payments.hold("ana")).warnings).toEqual([expect.stringContaining("was approved with a payment to it")]);
  await expect(march.pay()).rejects.toThrow("ana is held");
  await payments.release("ana");
  await march.pay();
  await expect(payments.propose(accounts)).rejects.toThrow("owes nothing that can be paid now");
  await payments.release("bea");
  expect((await payments.propose(accounts)).payment).toMatchObject({ payments: 1, total: "50.00" });
});

test("transfers that were approved without accounts stay unpaid until a run pays them, or they are marked", async () => {
  const { month, payments } = feesBook(sail, { hasTransfers: true });
  const operators = paying(feeAccounts(["HUB", "ana", "bea"]));
  const [january, february, march] = [
    await month("2026-01", { ana: "10.00" }),
    await month("2026-02", { ana: "20.00", bea: "-5.00" }),
    await month("2026-03", { ana: "40.00" }),
  ];
  for (const own of [january, february]) expect((await own.close()).approvals).toMatchObject([{ unpaid: true }]);
  expect((await march.close(operators)).approvals).toMatchObject([{ unpaid: false, payment: { total: "40.00" } }]);
  await payments.mark({ period: "2026-01", state: "paid-elsewhere" });
  await expect(january.reopen()).rejects.toThrow("Another system paid 2026-01");
  expect(plainText(await january.statements({ payee: "ana" }))).toContain("Paid by other means 10.00");

  expect(await payments.propose(operators)).toMatchObject({
    payment: { payments: 2, total: "25.00" },
    warnings: expect.arrayContaining([expect.stringContaining("without payment details: 2026-02.")]),
  });
  await payments.approve();
  await expect(payments.mark({ period: "2026-02", state: "paid-elsewhere" })).rejects.toThrow("The payments of run 1");
  expect(await payments.owed()).toEqual({ ana: "0.00", HUB: "0.00" });
});

test("adjustments name a known payee and, where it has several, its payer", async () => {
  const { month, payments } = feesBook(sail, { hasTransfers: true });
  const march = await month("2026-03", { ana: "-10.00", bea: "-20.00" });
  const row = { agent: "HUB", amount: "-4.00", reason: "<b>Advance</b>" };
  await expect(march.propose(adjusting([{ ...row, agent: "HUBB" }]))).rejects.toThrow("names HUBB");
  await expect(march.propose(adjusting([row]))).rejects.toThrow("who pays HUB, and several do. Add payer");
  await expect(march.propose(adjusting([{ ...row, reason: "" }]))).rejects.toThrow("reason is empty");
  const inDollars = adjusting([{ ...row, payer: "bea", currency: "USD" }]);
  await expect(march.propose({ ...inDollars, ...accounts })).rejects.toThrow("are in USD, and the book is in EUR");
  const withSign = adjusting([{ ...row, payer: "bea", amount: "-£4.00" }]);
  await expect(march.propose({ ...withSign, ...accounts })).rejects.toThrow("and the book is in EUR");
  const twice = adjusting([row, row].map((own) => ({ ...own, payer: "bea" })));
  expect((await march.close(twice)).approvals[0].adjustments).toMatchObject({ rows: 2, total: "-8.00" });
  expect(await payments.balances()).toMatchObject([
    { owed: "10.00" },
    { payer: "bea", adjusted: "-8.00", owed: "12.00" },
  ]);
  expect(await march.statements({ payee: "bea" })).toContain("Adjustment: &lt;b>Advance");
  const again = await payments.propose({ ...twice, ...paying(feeAccounts([...AGENTS, "HUB"])) });
  expect(JSON.stringify(again)).toContain(
    "Already approved for 2026-03, with the same amount and reason: 2 adjustments.",
  );
});

test("an agent's adjustment names it by its key's columns, or as its payment does", async () => {
  const book = openBook(sail);
  await settle(book);
  const march = periodIn(book, "settlement");
  const rows = [
    { ...natural("ana"), payee: "", amount: "-6.00", reason: "Advance" },
    { person_type: "", person: "", payee: "F/ana", amount: "-150.00", reason: "Loan" },
  ];
  await expect(march.propose(adjusting([{ amount: "1.00", reason: "Nobody's" }]))).rejects.toThrow("an empty key");
  await march.close(adjusting(rows));
  expect(await paymentsOf(book, "settlement").balances()).toEqual([
    {
      payer: "BANK",
      payee: "F/ana",
      approved: "106.00",
      adjusted: "-156.00",
      paid: "0.00",
      owed: "-50.00",
      held: false,
    },
  ]);
  expect(plainText(await march.statements())).toContain("Paid 0.00 Carried forward, to be recovered -50.00");
});

test("a proposal, its approval and its first files warn, and a proposal is named by its place among proposals", async () => {
  const { book, month } = feesBook();
  await month("2026-01", { ana: "-530.00" });
  const february = await month("2026-02", { ana: "318.00", bea: "1.00" });
  const name = { book: "default", type: "fees", period: "2026-02" };
  const expected = [/not closed.*: 2026-01/, /share an IBAN: ana and bea/, /2026-04-06 is past/].map((text) =>
    expect.stringMatching(text),
  );
  const shared = paying(feeAccounts(AGENTS, { bea: ibanOf(2) }));
  expect((await february.propose(shared)).proposal).toMatchObject({ number: 3, ordinal: 1, warnings: expected });
  const approve = (proposal) => closing.approve(book.services, name, { proposal }, LOCAL_USER);
  await expect(approve(2)).rejects.toThrow("it is now proposal 1");
  expect((await approve(1)).warnings).toEqual(expected);
  const issue = () =>
    issueFiles(book.services, name, { correction: 0, format: "pain.001.001.09", proposal: 3 }, LOCAL_USER);
  expect([(await issue()).warnings, (await issue()).warnings]).toEqual([expected, undefined]);
});

test("what is owed does not depend on the name of the payees' table", async () => {
  const before = feesBook();
  await (await before.month("2026-01", { ana: "100.00" })).close(accounts);
  await before.month("2026-02", { ana: "7.00" });
  const { book, month, payments } = feesBook(sail, { name: "commissions", root: before.book.root });
  expect((await periodIn(book, "fees", "2026-02").close()).approvals).toMatchObject([{ unpaid: true }]);
  const march = await month("2026-03", { ana: "100.00" });
  expect((await march.close(accounts)).approvals[0].payment).toMatchObject({ total: "107.00", broughtForward: "7.00" });
  expect(await payments.owed()).toEqual({ ana: "0.00" });
  const january = periodIn(book, "fees", "2026-01");
  expect(plainText(await january.statements())).toContain("100.00 Paid 100.00");

  const correction = await runFees(book, "2026-01", { ana: "101.00" }, { correction: true });
  const job = await book.lake.jobs.get(correction.id);
  // As the first release would have left it, with the whole month as its differences.
  await book.lake.jobs.save({ ...job, tables: { ...job.tables, corrections: job.tables.commissions } });
  const request = { jobs: [correction.id], ...accounts };
  await expect(january.propose(request)).rejects.toThrow("leaves out what 2026-01 approved");
  await book.lake.jobs.save(job);
  expect((await january.propose(request)).proposal.payment.total).toBe("1.00");
});

test("a month reads the last balances and no earlier month, and refuses them where they were changed", async () => {
  const { book, month, payments } = await paidMarch();
  await (await month("2026-04", { ana: "-1.00" })).close(accounts);
  const may = await month("2026-05", { ana: "5.00" });
  const history = await book.lake.publications("default", "fees").read();
  const { posted } = checkpointOf(history, "balances");
  const [opened, { files }] = [new Set(), book.lake];
  const open = files.open.bind(files);
  files.open = (spark, stored, parts) => {
    opened.add(stored.folder);
    return open(spark, stored, parts);
  };
  await may.close(paying(feeAccounts(AGENTS), { executionDate: "2026-06-05" }));
  await may.pay();
  await payments.import(statement([{ id: (await payments.list({ period: "2026-05" }))[0].id, amount: "4.00" }]));
  const earlier = JSON.stringify(history.until(history.inForce("2026-05")[0].number).entries);
  expect([...opened].filter((folder) => earlier.includes(folder)).sort()).toEqual([
    posted.balances.folder,
    posted.accounts.folder,
  ]);

  const { folder } = checkpointOf(await book.lake.publications("default", "fees").read(), "balances").rows;
  appendFileSync(join(book.root, folder, readdirSync(join(book.root, folder))[0]), "x");
  await expect(payments.balances()).rejects.toThrow("Restore it from a backup");
  expect((await verify(book)).problems).toEqual([`The record of what fees owes has changed: ${folder}.`]);
});

test("of steps that race for the same money, one takes it", async () => {
  const { month, payments, file, ana } = await paidMarch();
  const returned = statement([{ id: ana.id, amount: "100.00", returned: "AC04" }]);
  const imports = await Promise.all([
    payments.import(returned),
    payments.import(returned),
    payments.mark({ id: ana.id, state: "returned" }),
  ]);
  expect(imports.map((own) => own.payments).sort()).toEqual([0, 0, 1]);
  const april = await month("2026-04", { bea: "1.00" });
  await Promise.all([april.propose(accounts), payments.propose(accounts)]);
  const approvals = await Promise.allSettled([april.approve(), payments.approve(), payments.approve()]);
  expect(approvals.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
  expect((await payments.list({ payee: "ana" })).filter(({ messageId }) => messageId !== file.messageId)).toMatchObject(
    [{ amount: "100.00" }],
  );
});
