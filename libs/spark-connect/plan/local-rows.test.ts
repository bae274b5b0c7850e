import { afterAll, describe, expect, test } from "vitest";
import { engines } from "#test/parts";
import { SparkSession } from "../index.ts";

const MARCH = new Date("2026-03-01T00:00:00Z");

describe.each(engines)("on $name", ({ url }) => {
  // As a user opens it, without the settings that Cuadre gives its own sessions.
  const spark = new SparkSession(url);
  afterAll(() => spark.stop());
  const collect = async (rows, types) =>
    spark
      .createDataFrame(
        rows,
        Object.entries(types).map(([name, type]) => ({ name, type })),
      )
      .collect();

  test("Dates and arrays are converted", async () => {
    const at = new Date("2026-03-01T08:00:00.250Z");
    expect(await collect([[MARCH, at, at, null]], { a: "date", b: "timestamp", c: "timestamp_ntz", d: "int" })).toEqual(
      [{ a: "2026-03-01", b: "2026-03-01 08:00:00.25Z", c: "2026-03-01 08:00:00.25", d: null }],
    );
  });

  test("a row may leave a field out, or have other keys", async () => {
    const rows = [
      { who: "ana", amount: "1.500", remark: "x" },
      { who: "bo", remark: "y" },
    ];
    expect(await collect(rows, { who: "string", amount: "decimal(18,2)" })).toEqual([
      { who: "ana", amount: "1.50" },
      { who: "bo", amount: null },
    ]);
  });

  test("a key in place of a field is refused, beside keys that fit", async () => {
    const types = { who: "string", amount: "int" };
    await expect(collect([{ who: "ana", importe: 1 }], types)).rejects.toThrow('has "importe"');
    await expect(collect([{ who: "ana", remark: "x", Amount: 1 }], types)).rejects.toThrow('has "Amount"');
  });

  test.each([
    [[{ amount: "1" }, { amuont: "2" }], "int", 'rows[1] has "amuont", which is no field, and lacks "amount"'],
    [[{ importe: "2" }], "int", 'lacks "amount"'],
    [[["1", "2"]], "int", "needs one cell for each of amount, and has 2"],
    [["1"], "int", "is not a row"],
    [[new Map([["amount", "1"]])], "int", "is not a row"],
    [[{ amount: {} }], "string", "no single value"],
    [[{ amount: "1.005" }], "decimal(18,2)", "would round"],
    [[{ amount: MARCH }], "bigint", "has a Date"],
    [[{ amount: new Date("2026-02-28T23:00:00Z") }], "date", "not a midnight in UTC"],
    [[{ amount: new Date("never") }], "timestamp", "invalid Date"],
    [[{ amount: "1,5" }], "decimal(18,2)", "1,5"],
    [[{ amount: "12345" }], "decimal(4,2)", "12345"],
    [[{ amount: "01/03/2026" }], "date", "01/03/2026"],
  ])("%j as %s is refused", async (rows, type, message) => {
    await expect(collect(rows, { amount: type })).rejects.toThrow(message);
  });
});
