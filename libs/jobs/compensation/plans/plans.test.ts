import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { periodOf } from "#contract";
import { Engine } from "#engine";
import { col, lit, named, Window } from "#spark-connect";
import { engines, sail, spark } from "#test/parts";
import { ofRidingPasses } from "./idle-passes.ts";
import { runningSums } from "./packed-sums.ts";

const ROWS = 8;
// Together they fill several numbers to the brim, and the last has one to itself.
const MOST_PER_ROW = [1n, 10_000n, 2n ** 37n, 1n, 2n ** 27n - 1n, 2n ** 27n - 1n, 2n ** 60n - 1n];
const names = MOST_PER_ROW.map((_, index) => `counter_${index}`);

describe.each(engines)("on $name", ({ url }) => {
  test("sums that share a number are the plain running sums, also at their limits", async () => {
    const values = (most) =>
      fc.oneof(
        fc.constantFrom(most, -most).map((value) => Array(ROWS).fill(value)),
        fc.array(fc.bigInt(-most, most), { minLength: ROWS, maxLength: ROWS }),
      );
    const groups = fc.sample(fc.tuple(...MOST_PER_ROW.map(values)), { seed: 3, numRuns: 200 });
    const rowsOf = (cell) =>
      groups.flatMap((columns, group) =>
        Array.from({ length: ROWS }, (_, row) => ({
          group: BigInt(group),
          row: BigInt(row),
          ...Object.fromEntries(names.map((name, index) => [name, cell(columns[index], row)])),
        })),
      );
    const counters = names.map((name, index) => [
      name,
      { value: col(name), limit: MOST_PER_ROW[index] * BigInt(ROWS) },
    ]);
    const soFar = Window.partitionBy("group").orderBy("row").rowsBetween(Window.unboundedPreceding, Window.currentRow);
    const fields = ["group", "row", ...names].map((name) => ({ name, type: "bigint" }));

    const sums = await new Engine(url).withSession((session) =>
      session
        .createDataFrame(
          rowsOf((column, row) => column[row]),
          fields,
        )
        .transform(runningSums(Object.fromEntries(counters), soFar))
        .orderBy("group", "row")
        .collect(),
    );
    expect(sums).toEqual(rowsOf((column, row) => column.slice(0, row + 1).reduce((sum, value) => sum + value)));
  });
});

const planOfHistory = (engine) =>
  new Engine(engine.url).withSession(async (session) => {
    await session.conf.set({ "spark.sql.autoBroadcastJoinThreshold": "-1" });
    const time = col("id").times(100).cast("timestamp").cast("timestamp_ntz");
    const taps = session.range(1e8).select(...named({ pass_id: col("id").div(20), validated_at: time, fare: lit(1) }));
    return ofRidingPasses(taps, periodOf("2026-03"), [], [{ month: 202603n, taps: 10_000_000n }]).explain();
  });

test("Sail drops the history of passes that no longer ride with no sort", async () => {
  const plan = await planOfHistory(sail);
  expect(plan).toMatch(/HashJoinExec.*Semi/);
  expect(plan).not.toMatch(/Sort/);
});

test.runIf(spark)("Spark drops it with no shuffle either", async () => {
  const plan = await planOfHistory(spark);
  const [history, riding] = plan.split("BroadcastExchange");
  expect(history).toMatch(/BroadcastHashJoin.*LeftSemi/);
  expect(history).not.toMatch(/Exchange|Sort/);
  expect(riding).toContain(">= 2026-03-01");
});
