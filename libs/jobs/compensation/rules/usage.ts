import { col, count, type DataFrame, hour, named, sum } from "#spark-connect";

/** Every tap of the period counts as one validation here, transfers and cancellations too. */
export function usageOf(taps: DataFrame): DataFrame {
  return taps
    .withColumns({ day: col("validated_at").cast("date"), hour: hour("validated_at") })
    .groupBy("operator", "product", "line", "day", "hour")
    .agg(...named({ validations: count(), passengers: sum("passengers") }));
}
