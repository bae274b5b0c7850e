import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Engine } from "#engine";
import { col, decimal, lit, named } from "#spark-connect";
import { toMoney } from "#test/cents";
import { engines } from "#test/parts";
import { differences, percentOfAmount, splitAmount, totalOf } from "./index.ts";

const withScale = (digits, scale) => {
  const text = String(digits < 0n ? -digits : digits).padStart(scale + 1, "0");
  return `${digits < 0n ? "-" : ""}${text.slice(0, -scale)}.${text.slice(-scale)}`;
};

describe.each(engines)("on $name", ({ url }) => {
  /** Gives the values of the one column that `build` makes of the columns `a` and `b`. */
  const over = (rows, [a, b = a], build) =>
    new Engine(url).withSession(async (spark) => {
      const fields = Object.entries({ id: "int", a, b }).map(([name, type]) => ({ name, type }));
      const numbered = rows.map(([a, b], id) => ({ id, a, b }));
      return (await build(spark.createDataFrame(numbered, fields)).collect()).flatMap(Object.values);
    });
  const percents = (rows, types, percent = col("b")) =>
    over(rows, types, (frame) => frame.orderBy("id").select(percentOfAmount(col("a"), percent).alias("result")));
  const split = (rows, types) =>
    over(rows, types, (frame) =>
      frame
        .withColumn("all", lit(1))
        .transform(splitAmount("part", { amount: col("a"), weight: col("b"), group: ["all"], tieBreak: ["id"] }))
        .orderBy("id")
        .select("part"),
    );

  test("a percentage is rounded once, whatever the scales", async () => {
    const cases = [
      ["1.9999", "100", "2.00"],
      ["-0.0099", "60", "-0.01"],
      ["0.0049999999", "100", "0.00"],
      ["1000000.00", "0.00005", "0.50"],
      ["0.50", "-21", "-0.11"],
      ["9999999999999999.99", "100", "9999999999999999.99"],
      [null, "1", null],
      ["1", null, null],
    ];
    expect(await percents(cases, ["decimal(38,18)", "decimal(20,8)"])).toEqual(cases.map(([, , result]) => result));
  });

  test("percentages agree with a calculation in whole numbers", async () => {
    const pair = fc.tuple(fc.bigInt(-(10n ** 23n), 10n ** 23n), fc.bigInt(0n, 10n ** 8n));
    const pairs = fc.sample(pair, { seed: 3, numRuns: 300 });
    const rows = pairs.map(([amount, percent]) => [withScale(amount, 10), withScale(percent, 6)]);
    const rounded = (product) => (product + (product < 0n ? -5n : 5n) * 10n ** 15n) / 10n ** 16n;
    expect(await percents(rows, ["decimal(38,10)", "decimal(9,6)"])).toEqual(
      pairs.map(([amount, percent]) => toMoney(rounded(amount * percent))),
    );
  });

  test.each([
    ["a decimal", decimal("2.1")],
    ["a number", lit(2.1)],
    ["a text", lit("2.1")],
  ])("the percent may be %s", async (_, percent) => {
    expect(await percents([["1000"]], ["bigint"], percent)).toEqual(["21.00"]);
  });

  test("a percentage that would not be exact is refused", async () => {
    const types = ["decimal(38,18)"];
    await expect(percents([["0.00499999999", "100"]], types)).rejects.toThrow(/at most 10 decimals.*0\.00499999999/);
    await expect(percents([["1"]], types, decimal("0.0000001"))).rejects.toThrow("at most 6 decimals");
  });

  test("a split takes whole cents at any scale", async () => {
    const rows = ["1", "0", "2"].map((weight) => ["-1.00", weight]);
    expect(await split(rows, ["decimal(38,10)"])).toEqual(["-0.33", "0.00", "-0.67"]);
  });

  test.each([
    ["1.9999", "1", "whole cents"],
    ["1.00", "0.00004", "at most 4 decimals"],
    ["1.00", "-1", "a weight from 0"],
    ["1.00", "0", "all the weights are 0"],
  ])("a split of %s by a weight of %s is refused", async (amount, weight, message) => {
    await expect(split([[amount, weight]], ["decimal(18,6)"])).rejects.toThrow(message);
  });

  test("totals and differences keep every decimal", async () => {
    const [rows, types] = [[["1.9999", "2.00"]], ["decimal(18,4)", "decimal(18,2)"]];
    const between = (expected, actual) => (frame) => {
      const side = (name) => frame.select("id", ...named({ amount: col(name) }));
      return differences(side(expected), side(actual), ["id"], "amount").select("difference");
    };
    expect(await over(rows, types, (frame) => frame.agg(totalOf("a").alias("total")))).toEqual(["1.9999"]);
    expect(await over(rows, types, between("a", "b"))).toEqual(["0.0001"]);
    expect(await over(rows, types, between("b", "a"))).toEqual(["-0.0001"]);
  });
});
