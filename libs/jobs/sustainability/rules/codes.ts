// Steps 1 and 2: from marks to the pairs of codes that they match.
import { coalesce, col, type DataFrame, lit, rowNumber, upper, Window } from "#spark-connect";

const PAIR = ["sistema", "contrato_global", "contrato_local"];

export function withSystemInCapitals(rows: DataFrame): DataFrame {
  return rows.withColumn("sistema", upper("sistema"));
}

/** Each global code's latest local one, in RX and in the other countries. */
export function pairsOf(dictionary: DataFrame): DataFrame {
  const latestFirst = Window.partitionBy("sistema", "contrato_global", "is_rx").orderBy(
    col("fecha_corte").desc(),
    col("contrato_local").desc(),
  );
  return withSystemInCapitals(dictionary)
    .withColumn("is_rx", coalesce(upper("pais").eq("RX"), lit(false)))
    .withColumn("recency", rowNumber().over(latestFirst))
    .filter(col("recency").eq(1))
    .select(...PAIR)
    .distinct();
}

/** Each pair under each code that a mark may know it by: once, where the two are the same. */
function byEitherCode(pairs: DataFrame): DataFrame {
  const under = (code: string): DataFrame => pairs.select(...PAIR, col(code).alias("contrato"));
  return under("contrato_global").unionByName(under("contrato_local")).distinct();
}

export function matched(marks: DataFrame, pairs: DataFrame): DataFrame {
  return marks
    .join(byEitherCode(pairs), ["sistema", "contrato"], "inner")
    .withColumn("contrato_marcado", col("contrato"))
    .withColumn("contrato", col("contrato_global"))
    .drop("contrato_global");
}

export function unmatched(marks: DataFrame, pairs: DataFrame): DataFrame {
  return marks.join(byEitherCode(pairs), ["sistema", "contrato"], "anti");
}
