import { col, type DataFrame, lag, max, min, named, Window } from "#spark-connect";
import { opensDifferently } from "./continuity.ts";
import { isInPeriods } from "./period.ts";

/** Published periods holding a pass that, there or earlier, does not open as it last closed. */
export function stalePeriods(published: DataFrame, periods: readonly string[]): DataFrame {
  const passPeriods = published
    .groupBy("pass_id", "period")
    .agg(...named({ last_opening_at: max("last_opening_at"), last_published_at: max("last_published_at") }))
    .withColumn("previous", lag("period").over(Window.partitionBy("pass_id").orderBy("period")));

  const closings = published.select("pass_id", col("period").alias("previous"), "operator", "closing");
  const carried = passPeriods
    .join(closings, ["pass_id", "previous"], "inner")
    .select("pass_id", "period", "operator", "closing");
  const differing = published
    .select("pass_id", "period", "operator", "opening")
    .join(carried, ["pass_id", "period", "operator"], "full")
    .filter(opensDifferently)
    .select("pass_id", "period");

  // A pass's first period may open with taps of months that were never published, but with no others.
  const hadPublishedTaps = col("last_published_at")
    .isNotNull()
    .or(isInPeriods(col("last_opening_at"), periods));
  const firstBreaks = passPeriods
    .join(differing, ["pass_id", "period"], "semi")
    .filter(col("previous").isNotNull().or(hadPublishedTaps))
    .groupBy("pass_id")
    .agg(min("period").alias("broken_from"));
  return passPeriods
    .join(firstBreaks, ["pass_id"], "inner")
    .filter(col("period").gte(col("broken_from")))
    .select("period");
}
