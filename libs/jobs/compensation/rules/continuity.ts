// Nothing is paid twice or never: each period must open where the book's published figures left each pass.
import { fromCents } from "#money";
import {
  type Column,
  coalesce,
  col,
  concat,
  type DataFrame,
  decimal,
  lit,
  max,
  min,
  named,
  Window,
  when,
} from "#spark-connect";
import { isInPeriods } from "./period.ts";
import { hasTapInPeriod } from "./sums.ts";
import { termsAgree } from "./terms.ts";

const orZero = (name: string): Column => coalesce(name, decimal("0.00"));

/** Of one operator on a pass. An operator that is absent on either side has 0.00 there. */
export const openingDiffersFromClosing = orZero("opening").neq(orZero("closing"));

// Of a pass, beside the latest period that published it.
const wasNeverPublished = col("period").isNull();
const opensAsItClosed = col("difference").isNull();
const opensDifferently = col("difference").isNotNull();
const tapsGained = col("opening_pass_taps").minus(col("published_taps"));
const hasLostTaps = tapsGained.lt(0);
const hasGainedTaps = tapsGained.gt(0);
const isSplitByTrips = col("is_wallet").not();
export const hasTapInPublishedPeriod = col("last_published_at").isNotNull();

/** Whether the pass's last tap before the period is in a month that was published. */
export function lastOpeningTapIsPublished(publishedPeriods: readonly string[]): Column {
  return isInPeriods(col("last_opening_at"), publishedPeriods);
}

/**
 * The first case that fits; null where nothing is wrong. A pass with no tap in the period moves no money, so only what
 * its published periods got wrong matters.
 */
function causeOfBreak(publishedPeriods: readonly string[]): Column {
  // Lost taps can leave the openings equal and still skew the period's split.
  const lostTapsMoveMoney = hasTapInPeriod.and(opensDifferently.or(isSplitByTrips));
  const skipsAPeriod = lastOpeningTapIsPublished(publishedPeriods).not();
  return when(wasNeverPublished, when(hasTapInPublishedPeriod, "late"))
    .when(hasLostTaps, when(lostTapsMoveMoney, "missing"))
    .when(opensAsItClosed, null)
    .when(skipsAPeriod, when(hasTapInPeriod, "skipped"))
    .when(hasGainedTaps, "late")
    .otherwise("changed");
}

function detailOfBreak(): Column {
  const lateTap = concat(lit("a tap at "), col("last_published_at").cast("string"));
  const difference = concat(coalesce("difference", lit("it had more taps")), lit(" in "), "period");
  return when(wasNeverPublished, lateTap).otherwise(difference);
}

/** Passes that do not open with their latest published closings, and why. */
export function brokenOpenings(
  openings: DataFrame,
  passes: DataFrame,
  published: DataFrame,
  publishedPeriods: readonly string[],
): DataFrame {
  const closings = latestClosings(published, passes);
  const lastPublished = closings.groupBy("pass_id", "period").agg(max("closing_pass_taps").alias("published_taps"));
  const isBroken = col("cause").isNotNull();
  return passes
    .filter(termsAgree)
    .join(lastPublished, ["pass_id"], "left")
    .join(openingDifferences(openings, closings), ["pass_id"], "left")
    .select("pass_id", ...named({ cause: causeOfBreak(publishedPeriods), detail: detailOfBreak() }))
    .filter(isBroken);
}

function latestClosings(published: DataFrame, passes: DataFrame): DataFrame {
  const isLatest = col("period").eq(col("latest"));
  return published
    .join(passes, ["pass_id"], "semi")
    .withColumn("latest", max("period").over(Window.partitionBy("pass_id")))
    .filter(isLatest);
}

/** One row for each pass that opens differently, with one operator's `difference` in words. */
function openingDifferences(openings: DataFrame, closings: DataFrame): DataFrame {
  const difference = concat(
    "operator",
    lit(" opens with "),
    orZero("opening").cast("string"),
    lit(" but closed with "),
    orZero("closing").cast("string"),
  );
  return openings
    .select("pass_id", "operator", fromCents(col("opening_cents")).alias("opening"))
    .join(closings.select("pass_id", "operator", "closing"), ["pass_id", "operator"], "full")
    .filter(openingDiffersFromClosing)
    .groupBy("pass_id")
    .agg(min(difference).alias("difference"));
}
