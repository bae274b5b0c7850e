import { col, count, type DataFrame, named, sum } from "#spark-connect";

/** The keys under which two tables' sums of `amount` differ, or an amount is empty, with `actual - expected`. */
export function differences(expected: DataFrame, actual: DataFrame, key: readonly string[], amount: string): DataFrame {
  return actual
    .select(...key, amount)
    .unionByName(expected.select(...key, col(amount).negate().alias(amount)))
    .groupBy(...key)
    .agg(...named({ difference: sum(amount), empty: count().minus(count(amount)) }))
    .filter(col("difference").neq(0).or(col("empty").gt(0)))
    .drop("empty");
}
