import { totalOf } from "#money";
import {
  type Column,
  callFunction,
  col,
  concat,
  count,
  type DataFrame,
  lit,
  max,
  named,
  sum,
  Window,
  when,
} from "#spark-connect";
import { monthName, monthNumber, monthOf } from "../../months.ts";

export const ATTRIBUTES = ["customer_type", "tariff", "municipality", "district", "department"];
/** What each kind of movement adds up to. */
export const TOTAL_OF = { FACT: "billed", REFA: "adjusted", RECA: "collected" } as const;
export const AMOUNTS = [...Object.values(TOTAL_OF), "balance"];

const AMOUNT = "decimal(18,2)";
const KEY = ["invoice", "customer", "month_number"];
const TOTALS = Object.values(TOTAL_OF);

export const SUBTOTAL_KEY = [...KEY, ...ATTRIBUTES];

export function isFromMonth(from?: string): Column {
  return from ? col("month_number").gte(monthOf({ name: from })) : lit(true);
}

/** Each movement as a subtotal of its own. */
export function asSubtotals(movements: DataFrame): DataFrame {
  const isKind = (kind: string): Column => col("kind").eq(kind);
  return movements
    .withColumn("month_number", monthNumber(col("invoiced_on")).cast("bigint"))
    .select(
      ...SUBTOTAL_KEY,
      ...Object.entries(TOTAL_OF).map(([kind, total]) => when(isKind(kind), col("amount")).alias(total)),
      isKind("FACT").cast("bigint").alias("has_bill"),
    );
}

/** The sums of the movements that agree in all but their kind, day and amount. Equal movements all count. */
export function addedUp(subtotals: DataFrame): DataFrame {
  return subtotals
    .groupBy(...SUBTOTAL_KEY)
    .agg(...TOTALS.map((total) => totalOf(total).cast(AMOUNT).alias(total)), max("has_bill").alias("has_bill"));
}

/** Most invoices do not move in a month, and are not grouped again. */
export function addedTo(opening: DataFrame, movements: DataFrame): DataFrame {
  const moved = movements.select("invoice").distinct();
  const added = addedUp(opening.join(moved, ["invoice"], "semi").unionByName(asSubtotals(movements)));
  return opening.join(moved, ["invoice"], "anti").unionByName(added);
}

/** The invoice numbers whose movements do not all agree. They are few, and only they need the slow `max` of text. */
export function unevenOf(subtotals: DataFrame): DataFrame {
  return subtotals.groupBy("invoice").agg(count().alias("subtotals")).filter(col("subtotals").gt(1)).select("invoice");
}

/** One row for each invoice, customer and month. */
export function invoicesOf(subtotals: DataFrame, uneven: DataFrame): DataFrame {
  const status = when(col("is_conflict"), "conflict")
    .when(col("has_bill").eq(0), "orphan")
    .when(col("balance").lt(0), "credit")
    .when(col("balance").eq(0), "paid")
    .otherwise("open");
  return subtotals
    .join(uneven, ["invoice"], "anti")
    .withColumn("is_conflict", lit(false))
    .unionByName(merged(subtotals.join(uneven, ["invoice"], "semi")))
    .withColumn("balance", col("billed").plus(col("adjusted")).minus(col("collected")))
    .select(...KEY, ...ATTRIBUTES, ...AMOUNTS, ...named({ invoice_month: monthName(col("month_number")), status }));
}

function merged(subtotals: DataFrame): DataFrame {
  // Behind its row's has_bill, any text of a FACT row is greater than all the others.
  const billsFirst = (name: string): Column => max(concat(col("has_bill").cast("string"), name));
  return subtotals
    .repartition("invoice")
    .groupBy(...KEY)
    .agg(
      ...ATTRIBUTES.map((name) => callFunction("substring", billsFirst(name), 2).alias(name)),
      ...TOTALS.map((total) => sum(total).cast(AMOUNT).alias(total)),
      max("has_bill").alias("has_bill"),
    )
    .withColumn("is_conflict", count().over(Window.partitionBy("invoice")).gt(1));
}
