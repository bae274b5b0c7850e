import type { Period } from "#definition";
import { col, count, type DataFrame, hour, named, sum } from "#spark-connect";
import { isBefore } from "./period.ts";

/** Every tap of the period counts as one validation here, transfers and cancellations too. */
export function usage(taps: DataFrame, period: Period): DataFrame {
  return taps
    .filter(isBefore(period).not())
    .withColumns({ day: col("validated_at").cast("date"), hour: hour("validated_at") })
    .groupBy("operator", "product", "line", "day", "hour")
    .agg(...named({ validations: count(), passengers: sum("passengers") }));
}
