// Publishing a period again can change what later periods should have opened with.
import { col, type DataFrame, lag, max, min, named, Window } from "#spark-connect";
import { hasTapInPublishedPeriod, lastOpeningTapIsPublished, openingDiffersFromClosing } from "./continuity.ts";

/** Published periods holding a pass that, there or earlier, does not open as it last closed. */
export function stalePeriods(published: DataFrame, publishedPeriods: readonly string[]): DataFrame {
  const passPeriods = published
    .groupBy("pass_id", "period")
    .agg(...named({ last_opening_at: max("last_opening_at"), last_published_at: max("last_published_at") }))
    .withColumn("previous", lag("period").over(Window.partitionBy("pass_id").orderBy("period")));

  // A pass's first period may open with taps of months that were never published, but with no others.
  const wasPublishedBefore = col("previous").isNotNull();
  const opensWithPublishedTaps = hasTapInPublishedPeriod.or(lastOpeningTapIsPublished(publishedPeriods));
  const firstBreaks = passPeriods
    .join(openedDifferently(published, passPeriods), ["pass_id", "period"], "semi")
    .filter(wasPublishedBefore.or(opensWithPublishedTaps))
    .groupBy("pass_id")
    .agg(min("period").alias("broken_from"));

  const isAtOrAfterBreak = col("period").gte(col("broken_from"));
  return passPeriods.join(firstBreaks, ["pass_id"], "inner").filter(isAtOrAfterBreak).select("period");
}

/** Each pass and period in which an operator does not open with its closing of the pass's previous period. */
function openedDifferently(published: DataFrame, passPeriods: DataFrame): DataFrame {
  const closings = published.select("pass_id", col("period").alias("previous"), "operator", "closing");
  const previousClosings = passPeriods
    .join(closings, ["pass_id", "previous"], "inner")
    .select("pass_id", "period", "operator", "closing");
  return published
    .select("pass_id", "period", "operator", "opening")
    .join(previousClosings, ["pass_id", "period", "operator"], "full")
    .filter(openingDiffersFromClosing)
    .select("pass_id", "period");
}
