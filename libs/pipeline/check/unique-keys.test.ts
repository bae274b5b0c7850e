import { describe, expect, test } from "vitest";
import { defineJob, describeJob, field, input, link, quarantine, table, withoutQuarantined } from "#definition";
import { col } from "#spark-connect";
import { openBook } from "#test/book";
import { engines, sail } from "#test/parts";

const columns = { order: field.text(), shop: field.text(), amount: field.money() };
const shops = { name: "shop", plural: "shops", key: ["shop"] };
const rowsOf = (...lines) =>
  lines.map((line) => line.split(" ")).map(([order, shop, amount]) => ({ order, shop, amount }));

function payouts({ ofInput, ofTable, hasQuarantine }) {
  const orders = input({ name: "orders", key: ["order"], columns, scope: () => col("shop").neq("other"), ...ofInput });
  const rows = hasQuarantine ? withoutQuarantined(orders, quarantine({ unit: shops })) : orders;
  const owed = table({ name: "owed", key: ["shop"], columns, needs: { rows }, build: ({ rows }) => rows, ...ofTable });
  return defineJob({ type: "payouts", tables: [owed], payees: { table: owed, amount: "amount" } });
}
const run = (engine, definition, orders, request) =>
  openBook(engine, { definitions: [definition] }).run({ inputs: { orders }, dryRun: true, ...request });
const unique = { unique: true };

describe.each(engines)("on $name", (engine) => {
  test("a repeated key quarantines every unit that has it, and loses no row", async () => {
    const orders = rowsOf("1 A 5", "1 A 5", "2 A 1", "3 B 2", "3 C 2", "4 D 7", "4 other 7", "5 E x");
    const definition = payouts({ ofInput: unique, ofTable: unique, hasQuarantine: true });
    const job = await run(engine, definition, orders, { onBadRows: "quarantine" });
    expect(await job.lines("owed")).toEqual(["4 D 7.00"]);
    expect((await job.rows("quarantine")).map(({ reason }) => reason)).toEqual([
      "another row has the same order",
      "another row has the same order",
      "left out with its shop: another row has the same order",
      "another row has the same order",
      "another row has the same order",
      expect.stringContaining("amount is not a number"),
    ]);
    expect(job.checks).toEqual([{ name: "owed has one row for each shop", passed: true }]);
  });
});

test("a repeated key fails the job with each of its lines", async () => {
  const { error } = await run(sail, payouts({ ofInput: unique }), rowsOf("1 A 5", "2 B 1", "1 C 5"));
  expect(error).toMatchObject({
    code: "bad_rows",
    examples: [2, 4].map((line) => ({ line, value: "1", key: { order: "1" } })),
  });
});

test("a repeated key in a lookup reaches its units through their link", async () => {
  const orders = input({ name: "orders", key: ["order"], columns });
  const owners = input({ name: "owners", key: ["order"], unique: true, columns: { order: field.text() } });
  const trace = (rows, { orders }) => rows.join(orders.select("order", "shop"), ["order"], "left");
  const bad = quarantine({ unit: shops, links: { owners: link({ needs: { orders }, trace }) } });
  const needs = { rows: withoutQuarantined(orders, bad), owners };
  const build = ({ rows, owners }) => rows.join(owners, ["order"], "inner");
  const definition = defineJob({
    type: "payouts",
    tables: [table({ name: "owed", key: ["shop"], columns, needs, build })],
  });
  const inputs = { orders: rowsOf("1 A 5", "2 B 1"), owners: ["1", "1", "2"].map((order) => ({ order })) };
  const job = await run(sail, definition, [], { inputs, onBadRows: "quarantine" });
  expect(await job.lines("owed")).toEqual(["2 B 1.00"]);
});

test("a table that repeats a unique key fails a check, and other payees get a warning", async () => {
  const orders = rowsOf("1 A 5", "2 A 1", "3 B 1");
  expect((await run(sail, payouts({ ofTable: unique }), orders)).error).toMatchObject({
    code: "check_failed",
    examples: [{ reason: "owed has one row for each shop", key: { shop: "A" } }],
  });
  expect(await run(sail, payouts({}), orders)).toMatchObject({
    state: "succeeded",
    warnings: [{ code: "repeated_payees", count: 1 }],
  });
});

test("the description says which keys are unique", () => {
  expect(describeJob(payouts({ ofInput: unique, ofTable: unique }))).toMatchObject({
    inputs: [{ key: ["order"], unique: true }],
    tables: [{ key: ["shop"], unique: true }],
    checks: ["owed has one row for each shop"],
    badData: [{ input: "orders", reason: "another row has the same order" }],
  });
});
