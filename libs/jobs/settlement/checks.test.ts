// The checks on tax are shown to fail: a table is spoiled between its rule and its file.
import { expect, onTestFinished, test, vi } from "vitest";
import { col, decimal } from "#spark-connect";
import { openBook } from "#test/book";
import { sail } from "#test/parts";
import { byAgent, byTax } from "./tables.ts";
import { settle } from "./testing/bank.ts";

test("a cent too many in by_tax or in an agent's tax fails the checks that cover it", async () => {
  for (const [table, amount] of [
    [byTax, "amount"],
    [byAgent, "tax"],
  ]) {
    const { build } = table;
    const spy = vi
      .spyOn(table, "build")
      .mockImplementation(async (...args) =>
        (await build(...args)).withColumn(amount, col(amount).plus(decimal("0.01"))),
      );
    onTestFinished(() => spy.mockRestore());
  }
  const job = await settle(openBook(sail));
  expect(job).toMatchObject({ published: false, error: { code: "check_failed" } });
  expect(job.checks.filter(({ passed }) => !passed).map(({ name }) => name)).toEqual([
    "each agent's tax and withholding equal its rows in by_tax",
    "each amount in by_tax is base × percent, rounded",
    "net is gross + tax - withholding",
  ]);
});
