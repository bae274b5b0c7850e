// Each check is shown to fail: one table is spoiled by a cent between its rule and its file.
import { expect, onTestFinished, test, vi } from "vitest";
import { col, decimal, when } from "#spark-connect";
import { openBook } from "#test/book";
import { sail } from "#test/parts";
import { byOperator, byPass, ledger, transfers } from "./tables.ts";
import { rides } from "./testing/taps.ts";

test.each([
  ["each pass's closing entitlements add up to its value to share", byPass, "operator", "closing"],
  ["nets add up to zero", byOperator, "operator", "net"],
  ["transfers settle the nets", transfers, "payee", "amount"],
  ["ledger movements add up to by_pass movements", ledger, "operator", "movement"],
])("%s", async (name, table, party, amount) => {
  const { build } = table;
  const spoiled = when(col(party).eq("A"), col(amount).plus(decimal("0.01"))).otherwise(col(amount));
  const spy = vi
    .spyOn(table, "build")
    .mockImplementation(async (...args) => (await build(...args)).withColumn(amount, spoiled));
  onTestFinished(() => spy.mockRestore());

  const job = await openBook(sail).run({ inputs: { validations: rides("P1", ["A", "B"]) } });
  expect(job).toMatchObject({ state: "failed", published: false, error: { code: "check_failed" } });
  expect(job.checks).toContainEqual({ name, passed: false });
});
