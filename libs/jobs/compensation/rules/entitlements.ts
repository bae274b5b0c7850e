import { fromCents, splitBetweenRows } from "#money";
import { coalesce, col, type DataFrame, lit, named, when } from "#spark-connect";
import { APPEARANCE_ORDER } from "./order.ts";
import { valueToShare } from "./shares.ts";
import type { Moment } from "./sums.ts";
import { tripsOf } from "./trips.ts";
import { isWallet } from "./wallets.ts";

/** Each operator's `cents` at a moment, and the `value_cents` of its pass. */
function entitlements(appearances: DataFrame, passes: DataFrame, moment: Moment): DataFrame {
  const totalTrips = col(`${moment}_total_trips`);
  const share = splitBetweenRows("share", {
    cents: col("value_cents"),
    weight: col("trips"),
    totalWeight: totalTrips,
    group: ["pass_id"],
    tieBreak: APPEARANCE_ORDER,
  });
  return appearances
    .join(passes.hint("shuffle_hash"), ["pass_id"], "inner")
    .withColumns({
      trips: tripsOf(col(`${moment}_weight`)),
      value_cents: valueToShare(totalTrips, col(`${moment}_pass_used`)),
      wallet_cents: when(isWallet, col(`${moment}_fares`)),
      value_to_share: when(isWallet, col("pass_fares")),
    })
    .transform(share)
    .withColumn("cents", coalesce("wallet_cents", "share"));
}

/** Operators that are not here open with nothing. */
export function openings(appearances: DataFrame, passes: DataFrame): DataFrame {
  return entitlements(
    appearances.filter(col("opening_taps").gt(0)),
    passes.filter(col("opening_pass_taps").gt(0).and(col("terms_differ").not())),
    "opening",
  ).select("pass_id", "operator", col("cents").alias("opening_cents"));
}

export function positions(appearances: DataFrame, passes: DataFrame, openings: DataFrame): DataFrame {
  const opening = coalesce("opening_cents", lit(0n));
  return entitlements(appearances, passes, "closing")
    .join(openings, ["pass_id", "operator"], "left")
    .select(
      "pass_id",
      "operator",
      "trips",
      "seller",
      ...named({
        opening: fromCents(opening),
        closing: fromCents(col("cents")),
        movement: fromCents(col("cents").minus(opening)),
        value_to_share: fromCents(coalesce("value_to_share", "value_cents")),
      }),
    );
}
