import { type Column, coalesce, col, type DataFrame, decimal, greatest, lag, sum, Window } from "#spark-connect";
import { monthName } from "../../months.ts";

const ZERO = decimal("0.00").cast("decimal(28,2)");
const owed = sum(col("billed").minus(col("collected"))).cast("decimal(28,2)");
const soFar = (amount: Column, order: string, ...group: string[]): Column =>
  sum(amount)
    .over(
      Window.partitionBy(...group)
        .orderBy(order)
        .rowsBetween(Window.unboundedPreceding, Window.currentRow),
    )
    .cast("decimal(28,2)");

/** What each customer's invoices leave to pay. A month that is overpaid does not pay for another. */
export function openBalances(activity: DataFrame): DataFrame {
  return activity
    .groupBy("customer", "invoiced")
    .agg(owed.alias("owed"))
    .groupBy("customer")
    .agg(sum(greatest("owed", ZERO)).alias("balance"));
}

/** At the end of each month in which it changed: what the invoices of earlier months still left to pay. */
export function overdueByMonth(activity: DataFrame, lastMonth: number): DataFrame {
  const debt = ["customer", "invoiced"];
  return activity
    .groupBy(...debt, greatest("posted", col("invoiced").plus(1)).alias("number"))
    .agg(owed.alias("owed"))
    .filter(col("number").lte(lastMonth))
    .withColumn("debt", greatest(soFar(col("owed"), "number", ...debt), ZERO))
    .withColumn(
      "change",
      col("debt").minus(coalesce(lag("debt").over(Window.partitionBy(...debt).orderBy("number")), ZERO)),
    )
    .groupBy("number")
    .agg(sum("change").alias("change"))
    .select(monthName(col("number")).alias("month"), soFar(col("change"), "number").alias("overdue"));
}
