import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Engine } from "#engine";
import { folderWith } from "#test/files";
import { engines } from "#test/parts";
import {
  array,
  broadcast,
  col,
  count,
  decimal,
  lag,
  lit,
  named,
  SparkQueryError,
  type SparkSession,
  struct,
  sum,
  Window,
  when,
} from "./index.ts";

const FIELDS = [
  { name: "who", type: "string" },
  { name: "amount", type: "decimal(18,2)" },
];
const PAYMENTS = [
  { who: "ana", amount: "0.10" },
  { who: "ana", amount: "0.20" },
  { who: "bo", amount: "-9999999999999999.99" },
];

describe.each(engines)("on $name", ({ name, url }) => {
  let spark: SparkSession;
  beforeAll(async () => {
    spark = await new Engine(url).open();
  });
  afterAll(() => spark.stop());
  const payments = () => spark.createDataFrame(PAYMENTS, FIELDS);

  test("values come back exactly", async () => {
    const row = await spark
      .range(1)
      .select(
        ...named({
          wide: decimal("12345678901234567890123456789012.345678"),
          small: decimal("-0.05"),
          long: lit(2n ** 63n - 1n),
          day: lit("1969-12-31").cast("date"),
          local: lit("1969-12-31 23:59:59.000001").cast("timestamp_ntz"),
          instant: lit("2026-03-01 08:00:00").cast("timestamp"),
          nested: array(struct(decimal("1.50").alias("fare"))),
          nothing: lit(null).cast("decimal(18,2)"),
        }),
      )
      .first();
    expect(row).toEqual({
      wide: "12345678901234567890123456789012.345678",
      small: "-0.05",
      long: 2n ** 63n - 1n,
      day: "1969-12-31",
      local: "1969-12-31 23:59:59.000001",
      instant: "2026-03-01 08:00:00Z",
      nested: [{ fare: "1.50" }],
      nothing: null,
    });
  });

  test("names and values stay text", async () => {
    const [column, value] = ["a.b`c; 202401", "'; DROP TABLE x; --"];
    const rows = spark.range(1).select(lit(value).alias(column)).filter(col(column).eq(value));
    expect(await rows.collect()).toEqual([{ [column]: value }]);
  });

  test("deriving from a frame, a column or a window leaves it as it was", async () => {
    const frame = payments();
    const window = Window.partitionBy("who");
    const sign = when(col("amount").gt(0), "in");
    frame.filter(lit(false));
    window.orderBy("amount");
    sign.when(lit(true), "out");
    const rows = await frame
      .orderBy("amount")
      .select(...named({ sign, rows: count().over(window) }))
      .collect();
    expect(rows.map((row) => `${row.sign} ${row.rows}`).sort()).toEqual(["in 2", "in 2", "null 1"]);
  });

  test("groups, windows and joins", async () => {
    const totals = payments().groupBy("who").agg(sum("amount").alias("total"));
    const inOrder = Window.partitionBy("who").orderBy(col("amount").desc());
    const rows = await payments()
      .join(broadcast(totals), ["who"], "inner")
      .withColumns({
        before: lag("amount").over(inOrder),
        pair: sum("amount").over(inOrder.rowsBetween(-1, Window.currentRow)),
      })
      .orderBy("who", "amount")
      .first();
    expect(rows).toEqual({ who: "ana", amount: "0.10", total: "0.30", before: "0.20", pair: "0.30" });

    const larger = col("a", "amount").lt(col("b", "amount"));
    expect(await payments().alias("a").join(payments().alias("b"), larger, "inner").count()).toBe(3);
  });

  test.each(["csv", "parquet", "delta"])("writes and reads %s", async (format) => {
    const path = join(folderWith(), "table");
    await payments().write.format(format).save(path);
    const reader = format === "csv" ? spark.read.schema(FIELDS) : spark.read;
    const read = reader.format(format).load(path);
    expect(await read.orderBy("who", "amount").collect()).toEqual(PAYMENTS);
    expect(await read.schema()).toEqual(FIELDS);
  });

  test("streams a large result in batches, and refuses to collect it", async () => {
    const sizes = [];
    for await (const rows of spark.range(300_000).batches()) sizes.push(rows.length);
    expect(sizes.length).toBeGreaterThan(1);
    expect(sizes.reduce((a, b) => a + b)).toBe(300_000);
    await expect(spark.range(300_000).collect()).rejects.toThrow(/More than 100000 rows/);
  });

  test("runs a plan 400 operators deep", async () => {
    let frame = spark.range(1);
    for (let depth = 0; depth < 400; depth++) frame = frame.withColumn("id", col("id").plus(1));
    expect(await frame.collect()).toEqual([{ id: 400n }]);
  });

  test("a wrong plan is a SparkQueryError", async () => {
    const error = await payments()
      .select("nobody")
      .collect()
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SparkQueryError);
    expect(error.message).toContain("nobody");
    if (name === "Spark")
      expect(error).toMatchObject({ errorClass: "UNRESOLVED_COLUMN.WITH_SUGGESTION", sqlState: "42703" });
  });
});
