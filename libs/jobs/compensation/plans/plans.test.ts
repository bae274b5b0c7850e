import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Engine } from "#engine";
import { col, Window } from "#spark-connect";
import { engines } from "#test/parts";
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
