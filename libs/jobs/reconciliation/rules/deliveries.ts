import { broadcast, type Column, col, count, type DataFrame, lit, max, named, sum } from "#spark-connect";
import { monthName, monthNumber } from "../../months.ts";

/** The count and sum of each file's movements, by kind and month of posting. */
export function deliveriesOf(given: DataFrame, isInScope: Column, leftOut: DataFrame, files: DataFrame): DataFrame {
  const totals = (movements: DataFrame, counts: Column): DataFrame =>
    movements
      .withColumns({ month_number: monthNumber(col("posted_on")), is_in_scope: counts })
      .groupBy("file_number", "kind", "month_number", "is_in_scope")
      .agg(...named({ movements: count(), amount: sum("amount"), highest: max("amount") }));
  return totals(given, isInScope)
    .unionByName(totals(leftOut, lit(false)))
    .join(broadcast(files), ["file_number"], "inner")
    .select(
      "file",
      "is_raw",
      "kind",
      monthName(col("month_number")).alias("posted_in"),
      "is_in_scope",
      "movements",
      "amount",
      "highest",
    );
}

/** One row if no payment is above zero: a ledger that shows credits as negative doubles each debt. */
export function allNegativePayments(deliveries: DataFrame): DataFrame {
  const payments = deliveries.filter(col("is_in_scope").and(col("kind").eq("RECA")));
  return payments
    .agg(...named({ highest: max("highest"), amount: sum("amount") }))
    .filter(col("highest").lte(0).and(col("amount").lt(0)));
}

/** The files of each kind and month that came both raw and consolidated. */
export function inBothForms(deliveries: DataFrame): DataFrame {
  const key = ["kind", "posted_in"];
  const doubled = deliveries
    .groupBy(...key)
    .agg(...named({ some_raw: max("is_raw"), some_not: max(col("is_raw").not()) }))
    .filter(col("some_raw").and(col("some_not")));
  return deliveries
    .join(doubled, key, "semi")
    .select(...key, "is_raw", "file")
    .distinct();
}
