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
  sum,
  when,
} from "#spark-connect";
import { isInPeriods } from "./period.ts";
import { hasTapInPeriod } from "./sums.ts";
import { termsAgree } from "./terms.ts";

const orZero = (name: string): Column => coalesce(name, decimal("0.00"));

/** Of one operator on a pass. An operator that is absent on either side has 0.00 there. */
const openingDiffersFromClosing = orZero("opening").neq(orZero("closing"));

// Of a pass, beside the latest period that published it.
// History that a first month was given is in the book, though nothing was paid for it.
const wasNeverPaid = coalesce("was_paid", lit(false)).not();
const opensAsItClosed = col("difference").isNull();
const opensDifferently = col("difference").isNotNull();
const tapsGained = col("opening_pass_taps").minus(col("published_taps"));
const hasLostTaps = tapsGained.lt(0);
const hasGainedTaps = tapsGained.gt(0);
const isSplitByTrips = col("is_wallet").not();
const hasTapInPublishedPeriod = col("last_published_at").isNotNull();

/** Of a row of `passes`. Any other moves no money and has moved none, so its faults can wait until it rides. */
export const isExamined = hasTapInPeriod.or(hasTapInPublishedPeriod);

/** Whether the pass's last tap before the period is in a month that was published. */
function lastOpeningTapIsPublished(publishedPeriods: readonly string[]): Column {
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
  return when(wasNeverPaid.and(hasTapInPublishedPeriod), "late")
    .when(hasLostTaps, when(lostTapsMoveMoney, "missing"))
    .when(wasNeverPaid.or(opensAsItClosed), null)
    .when(skipsAPeriod, when(hasTapInPeriod, "skipped"))
    .when(hasGainedTaps, "late")
    .otherwise("changed");
}

function detailOfBreak(): Column {
  const lateTap = concat(lit("a tap at "), col("last_published_at").cast("string"));
  const difference = concat(coalesce("difference", lit("it had more taps")), lit(" in "), "period");
  return when(wasNeverPaid.and(hasTapInPublishedPeriod), lateTap).otherwise(difference);
}

/** Passes that do not open with their latest closings, and why. `book` has their standings, and `closings` those. */
export function brokenOpenings(
  { openings, passes, book, closings }: Record<"openings" | "passes" | "book" | "closings", DataFrame>,
  publishedPeriods: readonly string[],
): DataFrame {
  const lastPublished = book
    .groupBy("pass_id", "period")
    .agg(...named({ published_taps: sum("closing_taps"), was_paid: max("rode") }));
  const isBroken = col("cause").isNotNull();
  return passes
    .filter(termsAgree)
    .join(lastPublished, ["pass_id"], "left")
    .join(openingDifferences(openings, closings), ["pass_id"], "left")
    .select("pass_id", ...named({ cause: causeOfBreak(publishedPeriods), detail: detailOfBreak() }))
    .filter(isBroken);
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
