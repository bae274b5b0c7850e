import {
  type Column,
  callFunction,
  coalesce,
  col,
  concat,
  count,
  type DataFrame,
  decimal,
  lit,
  lpad,
  max,
  month,
  named,
  sum,
  Window,
  when,
  year,
} from "#spark-connect";

export const ATTRIBUTES = ["customer_type", "tariff", "municipality", "district", "department"];
/** What each kind of movement adds up to. */
export const TOTAL_OF = { FACT: "billed", REFA: "adjusted", RECA: "collected" } as const;
export const AMOUNTS = [...Object.values(TOTAL_OF), "balance"];

/** Months since the year 0, which are cheaper than text to group by and can be subtracted. */
export function monthNumber(date: Column): Column {
  return year(date).times(12).plus(month(date).minus(1)).cast("int");
}

export function monthName(number: Column): Column {
  const part = (value: Column, width: number): Column => lpad(value.cast("string"), width, "0");
  return concat(part(number.div(12), 4), lit("-"), part(number.mod(12).plus(1), 2));
}

/** One row for each invoice, customer and month. Equal movements all count. */
export function invoicesOf(movements: DataFrame): DataFrame {
  const key = ["invoice", "customer", "month_number"];
  const isKind = (kind: string): Column => col("kind").eq(kind);
  const totals = Object.entries(TOTAL_OF);

  // An invoice's lines mostly agree, so this leaves few rows for `max` of text, which Spark does by sorting.
  const alike = movements
    .withColumn("month_number", monthNumber(col("invoiced_on")))
    .groupBy(...key, ...ATTRIBUTES)
    .agg(
      ...totals.map(([kind, total]) => sum(when(isKind(kind), col("amount"))).alias(total)),
      max(isKind("FACT").cast("int")).alias("has_bill"),
    );
  // Behind its row's has_bill, any text of a FACT row is greater than all the others.
  const billsFirst = (name: string): Column => max(concat(col("has_bill").cast("string"), name));
  const invoices = alike
    .repartition("invoice")
    .groupBy(...key)
    .agg(
      ...ATTRIBUTES.map((name) => callFunction("substring", billsFirst(name), 2).alias(name)),
      ...totals.map(([, total]) => coalesce(sum(total), decimal("0.00")).cast("decimal(18,2)").alias(total)),
      max("has_bill").alias("has_bill"),
    )
    .withColumn("balance", col("billed").plus(col("adjusted")).minus(col("collected")));

  const status = when(count().over(Window.partitionBy("invoice")).gt(1), "conflict")
    .when(col("has_bill").eq(0), "orphan")
    .when(col("balance").lt(0), "credit")
    .when(col("balance").eq(0), "paid")
    .otherwise("open");
  return invoices.select(
    ...key,
    ...ATTRIBUTES,
    ...AMOUNTS,
    ...named({ invoice_month: monthName(col("month_number")), status }),
  );
}
