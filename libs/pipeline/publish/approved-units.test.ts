import { expect, test } from "vitest";
import { defineJob, field, input, table } from "#definition";
import { openBook } from "#test/book";
import { periodIn } from "#test/closing";
import { sail } from "#test/parts";
import { rides } from "../../jobs/compensation/testing/taps.ts";
import { accrual, settle } from "../../jobs/settlement/testing/bank.ts";

const passes = (...ids) => ids.flatMap((id) => rides(id, ["A"]));
const warningsOf = ({ warnings }) =>
  warnings.filter(({ code }) => code === "approved_removed").map(({ message }) => message);

test("a correction that is given only the late file does not reverse the month", async () => {
  const book = openBook(sail);
  const correct = (validations, more) => book.run({ inputs: { validations }, correction: true, ...more });
  await book.run({ inputs: { validations: passes("P", "Q", "R", "S") } });
  await periodIn(book, "compensation").close();

  expect((await correct(passes("P", "LATE"))).error).toMatchObject({
    code: "approved_removed",
    message: expect.stringMatching(/3 of the 4 approved passes.*all of the period's data.*allowRemoved/),
    examples: ["Q", "R", "S"].map((pass_id) => ({ key: { pass_id } })),
  });
  const allowed = await correct(passes("P"), { allowRemoved: true });
  expect([allowed.summary.loweredBy, ...warningsOf(allowed)]).toEqual(["30.00", expect.stringContaining(": Q, R, S.")]);
  expect(warningsOf(await correct(passes("P", "Q", "R", "S", "LATE")))).toEqual([]);

  // Half may go, and what an approved correction removed is not missed again.
  const half = await correct(passes("P", "Q"));
  expect(warningsOf(half)).toEqual([expect.stringContaining("2 of the 4")]);
  await periodIn(book, "compensation").close({ jobs: [half.id] });
  expect(warningsOf(await correct(passes("P", "Q")))).toEqual([]);
});

test("late rows alone are pointed out where they touch every approved unit", async () => {
  const book = openBook(sail);
  await settle(book, { accruals: ["1.00", "2.00", "3.00"].map((amount) => accrual("C1", amount)) });
  await periodIn(book, "settlement").close();
  const job = await settle(book, { accruals: [accrual("C1", "4.00")] }, { correction: true });
  expect(warningsOf(job)).toEqual([expect.stringContaining("accruals has 1 row, where the approved job had 3")]);
});

test("a job type with no unit counts its payees", async () => {
  const columns = { agent: field.text(), fee: field.money() };
  const sales = input({ name: "sales", key: ["agent"], columns });
  const fees = table({ name: "fees", key: ["agent"], columns, needs: { sales }, build: ({ sales }) => sales });
  const book = openBook(sail, {
    definitions: [defineJob({ type: "fees", tables: [fees], payees: { table: fees, amount: "fee" } })],
  });
  const run = (agents, correction) =>
    book.run({ inputs: { sales: [...agents].map((agent) => ({ agent, fee: "1.00" })) }, correction });
  await run("ABC", false);
  await periodIn(book, "fees").close();
  expect((await run("D", true)).error.message).toContain("3 of the 3 approved payees");
});
