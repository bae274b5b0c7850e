// Late, changed and withdrawn rows over several corrections, against the plain calculations on the final data.
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { explain } from "#analysis";
import { LOCAL_USER } from "#contract";
import { pageOf, yearTotals } from "#payables";
import { openBook } from "#test/book";
import { sumOf, toCents, toMoney } from "#test/cents";
import { ibanOf, paying, periodIn, verify } from "#test/closing";
import { engines, isLong, sail } from "#test/parts";
import { readDelta } from "#test/python";
import { plainCompensation } from "../../jobs/compensation/testing/plain.ts";
import { rides } from "../../jobs/compensation/testing/taps.ts";
import { accrual, BANK, key, natural, settle } from "../../jobs/settlement/testing/bank.ts";
import { plainSettlement } from "../../jobs/settlement/testing/plain.ts";

const PEOPLE = ["ana", "bea", ..."cdefghijklmn"];
const CONTRACTS = PEOPLE.map((_, index) => `C${index}`);
// One run has dozens of rows and eight approvals, each a whole job.
const RUNS = { seed: 2026, numRuns: isLong ? 10 : 1, endOnFailure: true };
const OPERATORS = ["A", "B", "C"];
const agentAccounts = [
  { company: "BANK", name: "Bank", iban: ibanOf(9) },
  ...PEOPLE.map((person, index) => ({ ...natural(person), name: person, iban: ibanOf(index + 1) })),
];
const operatorAccounts = [...OPERATORS, "CLEARING"].map((operator, index) => ({
  operator,
  name: operator,
  iban: ibanOf(index + 1),
}));
const percent = (text) => `${text}.0000`;
const bankWith = (accruals) => ({
  ...BANK,
  contracts: CONTRACTS.map((id) => ({ ...key(id), withholding_code: "01", taxable: true })),
  contract_parties: [...PEOPLE.map((person, index) => [`C${index}`, person]), ["C0", "bea"]].map(([id, person]) => ({
    ...key(id),
    ...natural(person),
    rank: 1,
    share: "1.0000",
  })),
  persons: PEOPLE.map((person) => ({ ...natural(person), country: "ES" })),
  tax_rates: BANK.tax_rates.map((rate) => ({ ...rate, percent: percent(rate.percent), valid_to: null })),
  accruals,
});

/** Nonzero sums of `amount` by `party`. */
function sums(rows, party, amount) {
  const parties = [...new Set(rows.map((row) => row[party]))];
  const totals = parties.map((one) => [
    one,
    sumOf(rows.filter((row) => row[party] === one).map((row) => toCents(row[amount]))),
  ]);
  return Object.fromEntries(totals.filter(([, cents]) => cents !== 0n));
}

const deltaRows = (book, type, ...tables) =>
  tables.flatMap((table) => readDelta(join(book.root, "default", type, table)).rows);
const paymentsIn = (files) =>
  files.flatMap(({ xml }) =>
    [...xml.matchAll(/Ccy="EUR">([\d.]+)<.*?<Nm>(\w+)/g)].map(([, amount, payee]) => ({ payee, amount })),
  );

/** Each version of the data has some of the rows, each with one of its two values. */
const versionsOf = (row, size) =>
  fc
    .tuple(
      fc.array(fc.tuple(row, row), { minLength: size, maxLength: size }),
      fc.array(fc.array(fc.constantFrom(0, 0, 1, undefined), { minLength: size, maxLength: size }), {
        minLength: 4,
        maxLength: 4,
      }),
    )
    .map(([pairs, choices]) =>
      choices.map((chosen) =>
        pairs.flatMap((pair, index) => (pair[chosen[index]] ? { ...pair[chosen[index]], index } : [])),
      ),
    );

test("an agent is owed what a fresh run gives, and is never paid more than it was at some time owed (lengthy)", async () => {
  const row = fc
    .tuple(fc.constantFrom(...CONTRACTS), fc.bigInt(-5_000n, 20_000n), fc.constantFrom("2026-01-15", "2026-03-15"))
    .map(([id, cents, date]) => accrual(id, toMoney(cents), { date }));
  const months = ["2026-01", "2026-03"];
  const holds = fc.asyncProperty(versionsOf(row, 40), async (versions) => {
    const book = openBook(sail);
    const [approved, paid, highest] = [{}, [], {}];
    // The first version comes back at the end, which reverses every clawback.
    for (const [round, accruals] of [...versions.slice(0, 3), versions[0]].entries()) {
      for (const period of months) {
        const job = await settle(book, bankWith(accruals), { period, correction: round > 0 });
        const month = periodIn(book, "settlement", period);
        await month.close({ jobs: [job.id], ...paying(agentAccounts) });
        paid.push(...paymentsIn(await month.pay({ correction: round })));
        approved[period] = plainSettlement(bankWith(accruals), period, `${period}-31`).by_agent;
        for (const [person, cents] of Object.entries(sums(Object.values(approved).flat(), "person", "net")))
          if (cents > (highest[person] ?? 0n)) highest[person] = cents;
        expect(sums(paid, "payee", "amount")).toEqual(highest);
      }
      const inDelta = deltaRows(book, "settlement", "by_agent", ...(round > 0 ? ["corrections"] : []));
      const year = await pageOf(
        book.services,
        await yearTotals(book.services, { book: "default", type: "settlement", year: "2026" }, LOCAL_USER),
        { limit: 100 },
      );
      for (const amount of ["gross", "tax", "withholding", "net"]) {
        for (const rows of [inDelta, year.items])
          expect(sums(rows, "person", amount)).toEqual(sums(Object.values(approved).flat(), "person", amount));
      }
    }
  });
  await fc.assert(holds, RUNS);
});

test("operators' approved nets and their transfers add up to a fresh run of each month (lengthy)", async () => {
  const row = fc.record({
    pass_id: fc.constantFrom(..."PQRSTUVWXYZ"),
    operator: fc.constantFrom(...OPERATORS),
    validated_at: fc.constantFrom("2026-03-10 08:00:00", "2026-04-10 08:00:00"),
  });
  const months = ["2026-03", "2026-04"];
  const terms = { price: "10.00", pass_type: "period", passengers: 1, is_transfer: false, seller: "CLEARING" };
  const holds = fc.asyncProperty(versionsOf(row, 50), async (versions) => {
    const book = openBook(sail);
    const moved = [];
    for (const [round, rows] of versions.entries()) {
      const validations = rows.map(({ index, ...tap }) => ({ ...terms, ...tap, transaction_id: String(index) }));
      for (const period of months) {
        const job = await book.run({
          period,
          inputs: { validations },
          params: { ledger: false },
          correction: round > 0,
        });
        const month = periodIn(book, "compensation", period);
        expect((await month.close({ jobs: [job.id], ...paying(operatorAccounts) })).stale).toBe(false);
        for (const { payer, payee, amount } of await month.rows("payments", round))
          moved.push({ operator: payee, net: amount }, { operator: payer, net: `-${amount}` });
      }
      const fresh = months.flatMap(
        (period) => plainCompensation(validations, period, { weight: "validations" }).by_operator,
      );
      expect(sums(moved, "operator", "net")).toEqual(sums(fresh, "operator", "net"));
      if (round === 3)
        expect(sums(deltaRows(book, "compensation", "by_operator", "corrections"), "operator", "net")).toEqual(
          sums(fresh, "operator", "net"),
        );
    }
  });
  await fc.assert(holds, RUNS);
});

describe.each(engines)("on $name", (engine) => {
  test("corrections are numbered into Delta beside the closed tables, and paid", async () => {
    const book = openBook(engine);
    const march = periodIn(book, "compensation");
    const run = (operators, correction) =>
      book.run({ inputs: { validations: rides("P", operators) }, params: { ledger: false }, correction });
    const first = await run(["A"], false);
    await march.close();
    await march.close({ jobs: [(await run(["A", "B"], true)).id] });
    await march.close({ jobs: [(await run(["C"], true)).id], ...paying(operatorAccounts) });
    const lines = deltaRows(book, "compensation", "corrections").map(
      ({ correction, operator, net }) => `${correction} ${operator} ${net}`,
    );
    expect(lines.sort()).toEqual(["1 A -5.00", "1 B 5.00", "2 A -5.00", "2 B -5.00", "2 C 10.00"]);
    expect(deltaRows(book, "compensation", "transfers")).toMatchObject([
      { payee: "A", amount: "10.00", job_id: first.id },
    ]);
    expect(await march.pay({ correction: 2 })).toMatchObject([
      { payer: "A", total: "5.00" },
      { payer: "B", total: "5.00" },
    ]);
    expect(await march.statements({ correction: 2, payee: "C" })).toMatch(/Correction 2.*<td>A<.td><td>C<.td>/s);
    expect((await verify(book)).problems).toEqual([]);
    expect(await book.repair("compensation")).toBe(false);
  });
});

test("later periods open with an approved correction, and reopening undoes it", async () => {
  const book = openBook(sail);
  const [march, april] = ["2026-03", "2026-04"].map((period) => periodIn(book, "compensation", period));
  const all = rides("P", ["A", "B", "C"], { day: "2026-03-30" });
  const [early, run] = [
    all.filter(({ operator }) => operator !== "B"),
    (period, validations, correction) => book.run({ period, inputs: { validations }, correction }),
  ];
  await expect(run("2026-03", all, true)).rejects.toThrow("is not closed");
  await run("2026-03", early);
  await march.close();
  await run("2026-04", early);
  const [correction, rival] = [await run("2026-03", all, true), await run("2026-03", all, true)];
  expect((await run("2026-04", all)).error.message).toContain("correct it if it is closed");
  const asked = { jobId: correction.id, table: "corrections", key: ["operator=A"], language: "en" };
  expect((await explain(book.services, asked, LOCAL_USER)).conclusion).toBe(
    "Correction = new - approved = 5.00 - 10.00 = -5.00",
  );

  await march.close({ jobs: [correction.id] });
  await expect(march.propose({ jobs: [correction.id] })).rejects.toThrow("already approved");
  await expect(march.propose({ jobs: [rival.id] })).rejects.toThrow("has changed since that correction ran");
  expect((await april.status()).stale).toBe(true);
  expect(await (await run("2026-04", all)).lines("by_pass")).toEqual([
    "P A 1 5.00 3.34 -1.66",
    "P B 1 5.00 3.33 -1.67",
    "P C 1 0.00 3.33 3.33",
  ]);

  await march.reopen();
  expect(deltaRows(book, "compensation", "corrections")).toEqual([]);
  expect((await april.status()).stale).toBe(true);
  await march.close();
  const again = await march.close({ jobs: [(await run("2026-03", all, true)).id] });
  expect(again.approvals.map((approval) => approval.correction)).toEqual([0, 2]);
  expect((await april.status()).stale).toBe(false);
  expect((await verify(book)).problems).toEqual([]);
});

test("a correction may quarantine what is new, but not what was approved, and needs its accruals", async () => {
  const book = openBook(sail);
  await settle(book, bankWith([accrual("C1", "100.00")]));
  await periodIn(book, "settlement").close();
  const correct = (accruals) => settle(book, bankWith(accruals), { correction: true, onBadRows: "quarantine" });
  expect((await correct([accrual("C1", "oops")])).error).toMatchObject({
    code: "approved_quarantined",
    examples: [{ key: { contract: "C1" } }],
  });
  expect((await correct(null)).error.code).toBe("no_payees");
  expect(await (await correct([accrual("C1", "110.00"), accrual("C2", "oops")])).lines("corrections")).toEqual([
    "1 BANK F bea 10.00 2.10 1.50 10.60",
  ]);
});
