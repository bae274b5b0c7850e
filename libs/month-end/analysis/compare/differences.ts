// Two sets of rows, matched by key in the engine.
import {
  abs,
  anyOf,
  type Column,
  coalesce,
  col,
  count,
  type DataFrame,
  explode,
  type Field,
  lit,
  max,
  named,
  rowNumber,
  sequence,
  sum,
  Window,
  when,
} from "#spark-connect";

export interface Shape {
  key: readonly string[];
  /** The other columns that are compared. */
  values: readonly Field[];
}

export const SIDES = ["before", "after"] as const;

/** No column of a table starts with an underscore. */
export const sided = (name: string, side: string): string => `_${side}_${name}`;

export function isFigure({ type }: Field): boolean {
  return /^(decimal|bigint|int|smallint|tinyint)/.test(type);
}

/**
 * A row for each key that differs, with `_change` and each value on both sides. Equal rows cancel out first, in one
 * grouping, so a key may be empty or repeated, and only what is left is sorted.
 */
export function differencesBetween(before: DataFrame, after: DataFrame, { key, values }: Shape): DataFrame {
  const names = values.map(({ name }) => name);
  const signed = (rows: DataFrame, sign: number): DataFrame => rows.select(...key, ...names, lit(sign).alias("_sign"));
  const isAfter = col("_copies").gt(0);
  const onSide = (side: string, value: Column): Column => max(when(side === "after" ? isAfter : isAfter.not(), value));
  return signed(before, -1)
    .unionByName(signed(after, 1))
    .groupBy(...key, ...names)
    .agg(sum("_sign").alias("_copies"))
    .filter(col("_copies").neq(0))
    .withColumn("_copy", explode(sequence(lit(1), abs("_copies").cast("int"))))
    .withColumn("_place", rowNumber().over(Window.partitionBy(...key, isAfter).orderBy(...names, "_copy")))
    .groupBy(...key, "_place")
    .agg(
      when(count().eq(2), "changed").when(max(isAfter), "added").otherwise("removed").alias("_change"),
      ...names.flatMap((name) => SIDES.map((side) => onSide(side, col(name)).alias(sided(name, side)))),
    );
}

/** An empty figure counts as 0. */
export function withAmountsBetween(differences: DataFrame, { values }: Shape): DataFrame {
  const between = (name: string): Column => {
    const [before, after] = [col(sided(name, "before")), col(sided(name, "after"))];
    return when(
      anyOf([before.isNotNull(), after.isNotNull()]),
      coalesce(after, lit(0)).minus(coalesce(before, lit(0))),
    );
  };
  return differences.withColumns(
    Object.fromEntries(values.filter(isFigure).map(({ name }) => [sided(name, "difference"), between(name)])),
  );
}

/** One row for each kind of change. */
export function totalsOf(differences: DataFrame, { values }: Shape): DataFrame {
  const sums = values.filter(isFigure).flatMap(({ name, type }) => {
    const wide = `decimal(38,${/,(\d+)\)/.exec(type)?.[1] ?? 0})`;
    return SIDES.map((side) => sum(coalesce(sided(name, side), lit(0)).cast(wide)).alias(sided(name, side)));
  });
  return differences.groupBy("_change").agg(...named({ _rows: count() }), ...sums);
}
