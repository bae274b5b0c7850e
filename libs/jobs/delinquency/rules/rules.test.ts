// The features and the metrics use no MLlib, so they are compared with plain calculations on Sail.
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { Engine } from "#engine";
import { col, lit } from "#spark-connect";
import { groupBy } from "#test/cents";
import { sail } from "#test/parts";
import { overdueByMonth } from "./debt.ts";
import { bestThreshold, metricsOf, operatingPoints } from "./evaluation.ts";
import { activityOf, featuresBefore, outcomesOf } from "./features.ts";

const session = await new Engine(sail.url).open();
afterAll(() => session.stop());
const frame = (rows, types) =>
  session.createDataFrame(
    rows,
    Object.entries(types).map(([name, type]) => ({ name, type })),
  );
const SEEDED = { seed: 1, numRuns: 12 };

/** Months are numbered from January 2024. */
const LABEL = 5;
const M = 2024 * 12 + LABEL;
const settings = { months: 4, minPayment: "50.00", label: "month" };
const movement = (from, to) =>
  fc.record({
    kind: fc.constantFrom("FACT", "FACT", "RECA", "RECA", "REFA"),
    customer: fc.constantFrom("a", "b", "c"),
    posted: fc.integer({ min: from, max: to }),
    invoiced: fc.integer({ min: 0, max: 6 }),
    euros: fc.constantFrom(-20, 0, 50, 51, 100),
    municipality: fc.constantFrom("1", "2", null),
  });
const movements = (from, to) => fc.array(movement(from, to), { minLength: 25, maxLength: 40 });

function activity(rows) {
  const day = (month) => `2024-0${month + 1}-01`;
  const typed = rows.map((row) => ({
    ...row,
    posted_on: day(row.posted),
    invoiced_on: day(row.invoiced),
    amount: row.euros,
  }));
  const texts = Object.fromEntries(
    ["kind", "customer", "municipality", "district", "department"].map((name) => [name, "string"]),
  );
  return activityOf(frame(typed, { ...texts, posted_on: "date", invoiced_on: "date", amount: "decimal(18,2)" }));
}
const features = (rows) => featuresBefore(activity(rows), M, settings).orderBy("customer").collect();
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const owed = (rows) => total(rows.map(({ kind, euros }) => (kind === "RECA" ? -euros : euros)));

test("no movement posted in or after the label's month changes a feature", async () => {
  await fc.assert(
    fc.asyncProperty(movements(0, LABEL - 1), movements(LABEL, 7), async (before, later) => {
      expect(await features([...later, ...before])).toEqual(await features(before));
    }),
    SEEDED,
  );
});

test("features and labels are those of a plain calculation", async () => {
  await fc.assert(
    fc.asyncProperty(movements(0, 6), fc.constantFrom("month", "cumulative"), async (rows, label) => {
      const of = (customer) => rows.filter((row) => row.customer === customer);
      const expected = ["a", "b", "c"].flatMap((customer) => {
        const known = of(customer).filter(({ posted }) => posted < LABEL && posted >= LABEL - 4);
        if (!known.some(({ kind }) => kind === "FACT")) return [];
        const paid = [4, 3, 2, 1].map((month) =>
          total(known.filter(({ kind, posted }) => kind === "RECA" && posted === month).map(({ euros }) => euros)),
        );
        const [mean, billed] = [total(paid) / 4, owed(known.filter(({ kind }) => kind !== "RECA"))];
        const figures = {
          collected_1: paid[0],
          collected_4: paid[3],
          collected_mean: mean,
          collected_std_dev: Math.sqrt(total(paid.map((amount) => (amount - mean) ** 2)) / 3),
          collected_last_minus_first: paid[0] - paid[3],
          collected_mean_of_last_3: total(paid.slice(0, 3)) / 3,
          share_of_months_paid: paid.filter((amount) => amount > 50).length / 4,
          collected_to_billed: billed > 0 ? total(paid) / billed : 1,
          months_since_payment: [...paid, 1].findIndex((amount) => amount > 0) + 1,
          balance_2: owed(known.filter(({ invoiced }) => invoiced === LABEL - 2)),
          balance: owed(known),
        };
        return {
          customer,
          ...Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, expect.closeTo(value, 9)])),
        };
      });
      expect(await features(rows)).toMatchObject(expected);

      const isUpToDate = (customer, end) =>
        owed(
          of(customer).filter(
            ({ posted, invoiced }) => posted <= end && (label === "month" ? invoiced === end : invoiced <= end),
          ),
        ) <= 0;
      const lastBilled = (customer) =>
        Math.max(
          ...of(customer)
            .filter(({ kind, posted, invoiced }) => kind === "FACT" && Math.max(posted, invoiced) < LABEL)
            .map(({ invoiced }) => invoiced),
        );
      const billed = ["a", "b", "c"].filter((customer) =>
        of(customer).some(({ kind, invoiced, posted }) => kind === "FACT" && invoiced === LABEL && posted <= LABEL),
      );
      expect(await outcomesOf(activity(rows), M, { label }).orderBy("customer").collect()).toEqual(
        billed.map((customer) => ({
          customer,
          up_to_date: isUpToDate(customer, LABEL),
          was_up_to_date: isUpToDate(customer, label === "month" ? lastBilled(customer) : LABEL - 1),
        })),
      );
    }),
    SEEDED,
  );
});

test("metrics and the threshold are those of plain counting", async () => {
  const customer = fc.record({
    probability: fc.integer({ min: 0, max: 8 }).map((eighths) => eighths / 8),
    up_to_date: fc.boolean(),
    was_up_to_date: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(customer, { minLength: 20, maxLength: 40 }), async (rows) => {
      const [good, bad] = [true, false].map((label) => rows.filter((row) => row.up_to_date === label));
      const auc = (score) =>
        total(good.flatMap((a) => bad.map((b) => (Math.sign(a[score] - b[score]) + 1) / 2))) /
        (good.length * bad.length);
      const above = (group, threshold) => group.filter(({ probability }) => probability >= threshold).length;
      const f1 = (threshold) => (2 * above(good, threshold)) / (above(rows, threshold) + good.length);
      const [threshold] = rows.map(({ probability }) => probability).sort((a, b) => f1(b) - f1(a) || b - a);

      const predictions = frame(rows, {
        probability: "decimal(18,6)",
        up_to_date: "boolean",
        was_up_to_date: "boolean",
      }).withColumns({
        split: lit("test"),
        threshold: lit(threshold),
        predicted: col("probability").gte(threshold),
      });
      const points = operatingPoints(predictions);
      expect(Number((await bestThreshold(points).first()).threshold)).toBe(threshold);
      const metrics = Object.fromEntries(
        (await metricsOf(predictions, points).collect()).map(({ name, value }) => [name, Number(value)]),
      );
      expect(metrics).toMatchObject({
        auc: expect.closeTo(auc("probability"), 5),
        baseline_auc: expect.closeTo(auc("was_up_to_date"), 5),
        f1: expect.closeTo(f1(threshold), 5),
        precision: expect.closeTo(above(good, threshold) / above(rows, threshold), 5),
        debtor_recall: expect.closeTo(1 - above(bad, threshold) / bad.length, 5),
        false_positives: above(bad, threshold),
        false_negatives: good.length - above(good, threshold),
      });
    }),
    SEEDED,
  );
});

test("a month's column named 202401 is read as a column, not as a number", async () => {
  const months = frame([{ 202401: 7 }], { 202401: "int" });
  expect(await months.select(col("202401").plus(1).alias("next")).collect()).toEqual([{ next: 8 }]);
});

test("overdue debt is what earlier months' invoices left to pay, customer by customer", async () => {
  const agrees = fc.asyncProperty(movements(0, 7), async (rows) => {
    const found = await overdueByMonth(activity(rows), M).collect();
    expect(found.length).toBeGreaterThan(0);
    for (const { month, overdue } of found) {
      const end = Number(month.slice(5)) - 1;
      const debts = groupBy(
        rows.filter(({ posted, invoiced }) => posted <= end && invoiced < end),
        (row) => row.customer + row.invoiced,
      );
      expect(Number(overdue)).toBe(total(debts.map((debt) => Math.max(owed(debt), 0))));
    }
  });
  await fc.assert(agrees, SEEDED);
});
