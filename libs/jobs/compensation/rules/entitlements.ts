import { fromCents, roundedHalfUp, splitBetweenRows } from "#money";
import {
  type Column,
  coalesce,
  col,
  count,
  type DataFrame,
  greatest,
  least,
  length,
  lit,
  named,
  rowNumber,
  Window,
  when,
} from "#spark-connect";
import { isType, isWallet, TAP_ORDER } from "./taps.ts";
import { type Moment, tripsOf } from "./totals.ts";

export const isActive = col("closing_pass_taps").gt(col("opening_pass_taps"));

/** The order in which operators appeared on a pass. `first_id` is null unless two appeared at the same instant. */
export const ARRIVAL_ORDER = [col("first_at"), length("first_id"), col("first_id")];

/** In cents. What is not shared stays with the seller; a wallet has nothing to split. */
export function valueToShare(totalTrips: Column, tripsUsed: Column, largestProduct?: bigint): Column {
  const [cents, included] = [col("price_cents"), col("trips_included")];
  const used = least(greatest(tripsUsed, lit(0n)), included);
  return when(totalTrips.eq(0).or(isWallet), 0n)
    .when(isType("trips"), roundedHalfUp({ cents, part: used, whole: included, largestProduct }))
    .otherwise(cents);
}

/** The few passes in which the time does not say which operator came first. */
export function tiedArrivals(tallies: DataFrame): DataFrame {
  return tallies
    .groupBy("pass_id", "first_at")
    .agg(count().alias("operators"))
    .filter(col("operators").gt(1))
    .select("pass_id");
}

export function withFirstIds(tallies: DataFrame, taps: DataFrame, tiedPasses: DataFrame): DataFrame {
  const firstIds = taps
    .join(tiedPasses, ["pass_id"], "semi")
    .withColumn("place", rowNumber().over(Window.partitionBy("pass_id", "operator").orderBy(...TAP_ORDER)))
    .filter(col("place").eq(1))
    .select("pass_id", "operator", col("transaction_id").alias("first_id"));
  return tallies
    .drop("price", "trips_included", "last_opening_at", "last_published_at", "product_hash", "sold_at")
    .join(firstIds, ["pass_id", "operator"], "left");
}

/** Each operator's `cents` at a moment, and the `value_cents` of its pass. */
function entitlements(arrivals: DataFrame, passes: DataFrame, moment: Moment): DataFrame {
  const totalTrips = col(`${moment}_total_trips`);
  const share = splitBetweenRows("share", {
    cents: col("value_cents"),
    weight: col("trips"),
    totalWeight: totalTrips,
    group: ["pass_id"],
    tieBreak: ARRIVAL_ORDER,
  });
  return arrivals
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
export function openings(arrivals: DataFrame, passes: DataFrame): DataFrame {
  return entitlements(
    arrivals.filter(col("opening_taps").gt(0)),
    passes.filter(col("opening_pass_taps").gt(0).and(col("terms_differ").not())),
    "opening",
  ).select("pass_id", "operator", col("cents").alias("opening_cents"));
}

export function positions(arrivals: DataFrame, passes: DataFrame, opened: DataFrame): DataFrame {
  const opening = coalesce("opening_cents", lit(0n));
  return entitlements(arrivals, passes, "closing")
    .join(opened, ["pass_id", "operator"], "left")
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
