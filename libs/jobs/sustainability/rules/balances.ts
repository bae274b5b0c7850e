// Steps 4 to 6.
import { type Column, coalesce, col, count, type DataFrame, decimal, rowNumber, sum, Window } from "#spark-connect";

const TRANCHE = ["expediente", "entidad", "oficina", "tramo"];
export const BALANCE_KEY = [...TRANCHE, "cliente"];
export const DAY = "fecha_corte_blc";

const orZero = (amount: Column): Column => coalesce(amount, decimal("0.000000"));

/** `importe_total` is what all of the tranche's clients have drawn that day, plus what this one may draw. */
export function withTotals(balances: DataFrame): DataFrame {
  const drawnByAll = sum("imp_dispu").over(Window.partitionBy(...TRANCHE, DAY));
  return balances.distinct().withColumn("importe_total", orZero(drawnByAll).plus(orZero(col("imp_dispo"))));
}

export function latest(balances: DataFrame): DataFrame {
  const latestFirst = Window.partitionBy(...BALANCE_KEY).orderBy(col(DAY).desc());
  return balances
    .withColumn("recency", rowNumber().over(latestFirst))
    .filter(col("recency").eq(1))
    .select(...BALANCE_KEY, DAY, "imp_dispu", "imp_dispo", "imp_ext", "importe_total");
}

export function withBalances(contracts: DataFrame, balances: DataFrame): DataFrame {
  return contracts.join(balances, BALANCE_KEY, "left");
}

/** The keys and days that have different rows, with how many. */
export function conflicting(balances: DataFrame): DataFrame {
  return balances
    .distinct()
    .groupBy(...BALANCE_KEY, DAY)
    .agg(count().alias("versions"))
    .filter(col("versions").gt(1));
}
