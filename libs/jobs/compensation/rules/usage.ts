import type { Period } from "#definition";
import { col, count, type DataFrame, hour, named, sum } from "#spark-connect";
import { isDuring } from "./period.ts";

/** Every tap of the period counts as one validation here, transfers and cancellations too. */
export function usageOf(taps: DataFrame, period: Period): DataFrame {
  return taps
    .filter(isDuring(period))
    .withColumns({ day: col("validated_at").cast("date"), hour: hour("validated_at") })
    .groupBy("operator", "product", "line", "day", "hour")
    .agg(...named({ validations: count(), passengers: sum("passengers") }));
}
