import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Engine } from "#engine";
import { col, decimal, lit, named } from "#spark-connect";
import { largestRemainder, sumOf, toMoney } from "#test/cents";
import { engines } from "#test/parts";
import {
  fromCents,
  percentOfAmount,
  roundedHalfUp,
  splitAmount,
  splitBetweenRows,
  splitWithinRow,
  toCents,
} from "./index.ts";

const PARTIES = 5;
const cents = fc.oneof(fc.bigInt(0n, 20n), fc.bigInt(0n, 2n ** 41n), fc.bigInt(10n ** 15n - 1000n, 10n ** 15n));
const weight = fc.oneof(fc.bigInt(0n, 3n), fc.bigInt(2n ** 23n - 2n, 2n ** 23n + 2n), fc.bigInt(0n, 10n ** 10n));
const splits = fc
  .sample(fc.tuple(cents, fc.array(weight, { minLength: PARTIES, maxLength: PARTIES })), { seed: 7, numRuns: 500 })
  .map(([amount, weights]) => ({ cents: sumOf(weights) === 0n ? 0n : amount, weights }));
const bigints = (...names) => names.map((name) => ({ name, type: "bigint" }));

describe.each(engines)("on $name", ({ url }) => {
  const query = (build) => new Engine(url).withSession((spark) => build(spark).collect());

  test("both ways of splitting give the plain largest-remainder shares, also past 64 bits", async () => {
    const weightNames = Array.from({ length: PARTIES }, (_, party) => `w${party}`);
    const rows = splits.flatMap(({ cents, weights }, id) =>
      weights.map((own, party) => ({
        id,
        party,
        cents,
        own,
        total: sumOf(weights),
        ...Object.fromEntries(weights.map((w, i) => [`w${i}`, w])),
      })),
    );
    const split = { cents: col("cents"), totalWeight: col("total") };
    const result = await query((spark) =>
      spark
        .createDataFrame(rows, bigints("id", "party", "cents", "own", "total", ...weightNames))
        .transform(splitBetweenRows("between", { ...split, weight: col("own"), group: ["id"], tieBreak: ["party"] }))
        .transform(
          splitWithinRow("within", { ...split, weights: weightNames.map((name) => col(name)), party: col("party") }),
        )
        .orderBy("id", "party"),
    );
    const expected = splits.flatMap(({ cents, weights }) => largestRemainder(cents, weights));
    expect(result.map((row) => row.between)).toEqual(expected);
    expect(result.map((row) => row.within)).toEqual(expected);
  });

  test("a fraction is rounded half up", async () => {
    const rows = splits.map(({ cents, weights: [part, rest] }, id) => ({ id, cents, part, whole: part + rest + 1n }));
    const rounded = roundedHalfUp({ cents: col("cents"), part: col("part"), whole: col("whole") });
    const result = await query((spark) =>
      spark
        .createDataFrame(rows, bigints("id", "cents", "part", "whole"))
        .orderBy("id")
        .select(fromCents(rounded).alias("amount")),
    );
    expect(result.map((row) => row.amount)).toEqual(
      rows.map(({ cents, part, whole }) => toMoney((2n * cents * part + whole) / (2n * whole))),
    );
  });

  test("in a currency without decimals, percents, fractions and splits are whole", async () => {
    const rows = await query((spark) =>
      spark
        .range(3)
        .withColumn("all", lit(1))
        .transform(
          splitAmount("part", {
            amount: decimal("-1000.00"),
            weight: lit(1),
            group: ["all"],
            tieBreak: ["id"],
            currency: "JPY",
          }),
        )
        .withColumns({
          percent: percentOfAmount(col("part"), decimal("50"), "JPY"),
          fraction: fromCents(roundedHalfUp({ cents: lit(100_200n), part: col("id"), whole: lit(4n) }, "JPY")),
        })
        .orderBy("id"),
    );
    expect(rows.map(({ part, percent, fraction }) => `${part} ${percent} ${fraction}`)).toEqual([
      "-334.00 -167.00 0.00",
      "-333.00 -167.00 251.00",
      "-333.00 -167.00 501.00",
    ]);
  });

  test("an amount too large for its type is an error, never a null or a wrap", async () => {
    const of = (column) => query((spark) => spark.range(1).select(...named({ column })));
    await expect(of(toCents(lit("99999999999999999999.00").cast("decimal(28,2)")))).rejects.toThrow(
      /overflow|out of range/,
    );
    await expect(of(fromCents(lit(2n ** 62n)))).rejects.toThrow(/too large|cannot be represented/);
  });
});
