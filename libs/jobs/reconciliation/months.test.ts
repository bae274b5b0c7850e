// Invoices from one month's files to the next.
import { expect, test } from "vitest";
import { explain } from "#analysis";
import { LOCAL_USER } from "#contract";
import { defineJob, field, input, table } from "#definition";
import { jobTypes } from "#jobs";
import { count } from "#spark-connect";
import { openBook } from "#test/book";
import { sail } from "#test/parts";
import { MOVEMENTS, RECONCILED } from "./request.ts";

const movement = (kind, posted, amount, invoice = "1", invoiced = "01") => ({
  kind,
  posted_on: `2026-${posted}-10`,
  customer: "C",
  invoice,
  invoiced_on: `2026-${invoiced}-10`,
  amount,
});
const january = [
  movement("FACT", "01", "1000.00"),
  movement("FACT", "01", "7.00", "2"),
  movement("RECA", "01", "7.00", "2"),
];
const february = [movement("RECA", "02", "100.00")];
const warned = ({ warnings }) => Object.fromEntries(warnings.map(({ code, message }) => [code, message]));

// It takes its movements as the models do, which need Apache Spark.
const movements = input({ ...MOVEMENTS, otherwise: RECONCILED });
const kinds = table({
  name: "kinds",
  key: ["kind"],
  columns: { kind: field.text(), rows: field.integer() },
  needs: { movements },
  build: ({ movements }) => movements.groupBy("kind").agg(count().alias("rows")),
});

function utility() {
  const book = openBook(sail, { definitions: [...jobTypes, defineJob({ type: "census", tables: [kinds] })] });
  const month = (name, rows, more) =>
    book.run({ type: "reconciliation", period: `2026-${name}`, inputs: { movements: rows }, ...more });
  return { ...book, month };
}

test("February's file alone keeps January's invoices, for its tables, its explanations and other jobs", async () => {
  const { month, run, services } = utility();
  expect(warned(await month("02", february, { dryRun: true })).no_history).toContain("1 older invoice");
  await month("01", january);
  const job = await month("02", february, { params: { movements: true } });
  expect([job.summary.balance, job.warnings]).toEqual(["900.00", []]);
  expect(await job.rows("movements")).toHaveLength(4);

  const census = (period) => run({ type: "census", period, inputs: {} });
  expect(await (await census("2026-02")).lines("kinds")).toEqual(["FACT 2", "RECA 2"]);
  expect((await census("2026-03")).error.message).toContain("has not published that for 2026-03");

  const march = await month("03", [movement("RECA", "03", "1.00")]);
  const { sections } = await explain(
    services,
    { jobId: march.id, table: "invoices", key: ["invoice=1"], language: "en" },
    LOCAL_USER,
  );
  expect(sections[0].rows.map(({ amount, file }) => `${amount} ${file}`)).toEqual(
    ["1000.00", "100.00", "1.00"].map((amount) => `${amount} movements.csv`),
  );
});

test("a whole history is held against the book, and then takes its place", async () => {
  const { month } = utility();
  await month("01", january);
  const late = movement("RECA", "01", "50.00");
  for (const [rows, more] of [[february, { opening: "inputs" }], [[...february, late]]]) {
    expect((await month("02", rows, more)).error).toMatchObject({
      code: "history_missing",
      message: expect.stringMatching(/2026-01.*opening: book/),
    });
  }
  const changed = await month("02", [...january.slice(0, 2), late, ...february]);
  expect(changed.summary.balance).toBe("857.00");
  expect(warned(changed)).toEqual({
    uncounted_rows: expect.stringContaining("1 row of movements, for 50.00, dated in 2026-01"),
    counted_rows_missing: expect.stringContaining("for 7.00"),
  });
  const march = await month("03", [...january, late], { opening: "book" });
  expect([march.summary.balance, await march.rows("late")]).toMatchObject(["850.00", [{ amount: "7.00" }]]);
});

test("`from` may move on but not back, and a quarantined invoice keeps its sums (lengthy)", async () => {
  const { month } = utility();
  await month("01", [...january, movement("FACT", "01", "30.00", "3", "02")], { params: { from: "2026-01" } });
  expect((await month("02", february)).error.message).toMatch(/from 2026-01.*from unset.*opening: inputs/);
  expect((await month("02", february, { params: { from: "2026-02" }, dryRun: true })).summary.balance).toBe("30.00");

  const request = { params: { from: "2026-01" }, onBadRows: "quarantine", opening: "book" };
  expect((await month("02", [...february, movement("RECA", "02", "?")], request)).summary.balance).toBe("30.00");
  expect((await month("03", february, request)).summary.balance).toBe("930.00");
});
