import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { Engine } from "#engine";
import { col } from "#spark-connect";
import { openBook } from "#test/book";
import { cuadre, json } from "#test/cli";
import { folderWith, sharedData, toCsv } from "#test/files";
import { openMllibBook } from "#test/mllib";
import { sail, spark } from "#test/parts";
import { reportLines } from "#test/report";
import { partOf, TEST } from "./rules/evaluation.ts";

const LONG = 600_000;
const bill = (customer, month, amount, more) => ({
  kind: "FACT",
  posted_on: `2024-0${month}-05`,
  customer,
  invoice: `${customer}-${month}`,
  invoiced_on: `2024-0${month}-05`,
  amount,
  ...more,
});
const payment = (customer, month, amount) =>
  bill(customer, month, amount, { kind: "RECA", posted_on: `2024-0${month}-25` });
const chance = (a, b) => (Math.imul(Math.imul(a + 1, 0x9e3779b1) ^ (b * 0x45d9f3b), 0x85ebca6b) >>> 8) / 2 ** 24;

/** One customer in four seldom pays. */
function history(customers, months, pays = (customer, month) => chance(customer, month) < (customer % 4 ? 0.9 : 0.2)) {
  return Array.from({ length: customers }, (_, customer) =>
    Array.from({ length: months }, (_, at) => [
      bill(`c${customer}`, at + 1, 9000, { municipality: `m${customer % 3}` }),
      ...(pays(customer, at + 1) ? [payment(`c${customer}`, at + 1, 9000)] : []),
    ]),
  ).flat(2);
}
const metricsOf = async (job, split) =>
  Object.fromEntries(
    (await job.rows("metrics")).filter((row) => row.split === split).map(({ name, value }) => [name, Number(value)]),
  );

test("an engine that was chosen and has no MLlib is refused, and with none chosen Apache Spark is asked for", async () => {
  const cwd = folderWith({ "in/movements.csv": toCsv(history(1, 1)) });
  for (const engine of ["sail", sail.url]) {
    const { code, stderr } = await cuadre(cwd, [
      "run",
      "delinquency",
      "--period",
      "2024-05",
      "--input",
      "in",
      "--engine",
      engine,
    ]);
    expect([code, stderr]).toEqual([2, expect.stringContaining("needs Spark's MLlib, which Sail")]);
  }
  const unchosen = await json(cwd, ["run", "delinquency", "--period", "2024-05", "--input", "in"], { JAVA_HOME: cwd });
  expect(unchosen.error.message).toMatch(/^Apache Spark needs Java 17/);
  expect((await openBook(sail).run({ type: "segmentation", inputs: join(cwd, "in") })).error.code).toBe("needs_mllib");
});

describe.runIf(spark)("on Spark", { timeout: LONG }, () => {
  async function trainOnMay() {
    const book = openMllibBook("delinquency");
    const movements = history(400, 6);
    const may = await book.run({ period: "2024-05", inputs: { movements } });
    return { book, movements, may, tested: await metricsOf(may, "test") };
  }

  test("a model finds the late payers, and its report has its figures", async () => {
    const { book, may, tested } = await trainOnMay();
    expect(tested.auc).toBeGreaterThan(0.75);
    expect(may).toMatchObject({
      published: true,
      summary: { customers: 400 },
      warnings: expect.arrayContaining([expect.objectContaining({ code: "short_history" })]),
    });
    expect((await may.rows("importances")).reduce((sum, { importance }) => sum + Number(importance), 0)).toBeCloseTo(
      1,
      3,
    );
    expect((await may.rows("curves")).find(({ curve, split }) => curve === "roc" && split === "test")).toMatchObject({
      x: "1.000000",
      y: "1.000000",
    });

    const report = await reportLines(book, may);
    expect(report["Confusion matrix: test"][1]).toBe(
      `Late ${tested.false_positives}.000000 ${tested.true_negatives}.000000`,
    );
    expect(report.Totals[0].split(" ")[0]).toBe(String(may.summary.predictedLate));
  });

  test("a model repeats whatever the test part does, and scores a later month in a new process", async () => {
    const { book, movements, may, tested } = await trainOnMay();

    // The rows in another order, and the test part does the opposite in May.
    const names = Array.from({ length: 400 }, (_, at) => ({ customer: `c${at}` }));
    const inTest = await new Engine(spark.url).withSession((session) =>
      session
        .createDataFrame(names, [{ name: "customer", type: "string" }])
        .filter(partOf(col("customer")).eq(TEST))
        .collect(),
    );
    const isFlipped = ({ customer, invoiced_on }) =>
      invoiced_on === "2024-05-05" && inTest.some((row) => row.customer === customer);
    const wasPaid = ({ invoice }) => movements.some((other) => other.kind === "RECA" && other.invoice === invoice);
    const flipped = movements.flatMap((row) =>
      !isFlipped(row) ? row : row.kind === "RECA" ? [] : wasPaid(row) ? row : [row, payment(row.customer, 5, 9000)],
    );
    const again = await book.run({ period: "2024-05", dryRun: true, inputs: { movements: flipped.toReversed() } });
    expect(await metricsOf(again, "test")).toMatchObject({
      threshold: tested.threshold,
      auc: expect.closeTo(1 - tested.auc, 5),
    });
    expect(await metricsOf(again, "cv")).toEqual(await metricsOf(may, "cv"));
    expect(await again.rows("importances")).toEqual(await may.rows("importances"));

    const cwd = folderWith({ "in/movements.csv": toCsv(movements) });
    const flags = [
      "--period",
      "2024-06",
      "--input",
      "in",
      "--param",
      `model=${may.id}`,
      "--engine",
      spark.url,
      "--dry-run",
    ];
    const { id, error } = await json(cwd, ["run", "delinquency", ...flags], { CUADRE_LAKE: book.root });
    expect(error).toBeNull();
    const june = await book.deliver(id);
    expect(await june.rows("scores")).toHaveLength(400);
    expect(await june.rows("importances")).toEqual(await may.rows("importances"));
    const caught = (await may.rows("scores")).filter(
      ({ customer, predicted_up_to_date }) => !predicted_up_to_date && !wasPaid({ invoice: `${customer}-6` }),
    );
    expect(await metricsOf(june, "actual")).toMatchObject({
      true_negatives: caught.length,
      auc: expect.closeTo(0.85, 0.5),
    });
    expect(await metricsOf(june, "test")).toEqual({});

    const april = await book.run({ period: "2024-04", inputs: { movements }, params: { model: id } });
    expect(april.error.message).toContain("learnt from 2024-05");
  });

  test.each([
    [
      "too_little_history",
      { period: "2024-03", inputs: { movements: history(60, 3) } },
      /takes 3 months of movements .* they have 2 months/,
    ],
    ["too_few_rows", { period: "2024-04", inputs: { movements: history(20, 4) } }, /needs 50 customers, and found 20/],
    ["one_class", { period: "2024-04", inputs: { movements: history(60, 4, () => true) } }, /every one is up to date/],
    [
      "no_model",
      { period: "2024-04", inputs: { movements: history(1, 4) }, params: { model: crypto.randomUUID() } },
      /not a delinquency job/,
    ],
  ])("%s is a clear error", async (code, request, message) => {
    expect((await openMllibBook("delinquency").run(request)).error).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  /** Six months of bills and payments, and a seventh's invoice that is paid unless `defaults`. */
  async function aucOnCardHolders(context, defaults, count) {
    const holders = parse(readFileSync(join(sharedData("uci-credit-default", context), "UCI_Credit_Card.csv")), {
      columns: true,
    }).slice(0, count);
    const movements = holders.flatMap((holder, at) => [
      ...[1, 2, 3, 4, 5, 6].flatMap((ago) => [
        bill(holder.ID, 7 - ago, Number(holder[`BILL_AMT${ago}`])),
        payment(holder.ID, 7 - ago, Number(holder[`PAY_AMT${ago}`])),
      ]),
      bill(holder.ID, 7, 1000),
      ...(defaults(holders, at).default_payment_next_month === "1" ? [] : [payment(holder.ID, 7, 1000)]),
    ]);
    const job = await openMllibBook("delinquency").run({ period: "2024-07", dryRun: true, inputs: { movements } });
    console.log(job.summary);
    return (await metricsOf(job, "test")).auc;
  }

  test("the test AUC on UCI's card holders is at least 0.72", async (context) => {
    expect(await aucOnCardHolders(context, (holders, at) => holders[at])).toBeGreaterThanOrEqual(0.72);
  });

  test("with their labels shuffled it is about 0.5", async (context) => {
    const auc = await aucOnCardHolders(context, (holders, at) => holders[(at * 7919 + 1) % holders.length], 6000);
    expect(Math.abs(auc - 0.5)).toBeLessThan(0.05);
  });
});
