// Equal rows count once, with a warning. Any other repeat of a transaction id in a pass is bad data.
import { col, concat, count, type DataFrame, lit, max, min, rowNumber, Window } from "#spark-connect";

export const SAME_TAP = ["pass_id", "transaction_id", "validated_at", "operator", "passengers", "fare", "is_transfer"];
export const OTHER_COLUMNS = ["price", "pass_type", "trips_included", "seller", "product", "sold_at", "line"];

export function mergeEqualRows(rows: DataFrame): DataFrame {
  return rows.groupBy(...SAME_TAP).agg(...OTHER_COLUMNS.map((name) => max(name).alias(name)));
}

/** Passes in which one transaction id stands for different taps, each with the first such id. */
export function reusedIds(repeats: DataFrame): DataFrame {
  return mergeEqualRows(repeats)
    .groupBy("pass_id", "transaction_id")
    .agg(count().alias("taps"))
    .filter(col("taps").gt(1))
    .groupBy("pass_id")
    .agg(concat(lit("transaction "), min("transaction_id")).alias("detail"));
}

/** One row for each copy that was dropped. */
export function droppedCopies(repeats: DataFrame): DataFrame {
  const copy = rowNumber().over(Window.partitionBy(...SAME_TAP).orderBy("pass_id"));
  return repeats.select(copy.alias("copy")).filter(col("copy").gt(1));
}
