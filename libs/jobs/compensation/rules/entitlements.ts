import { fromCents, roundedHalfUp, splitBetweenRows, toCents } from "#money";
import {
  type Column,
  col,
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
import { TAP_ORDER } from "./taps.ts";
import { termsAgree } from "./terms.ts";
import { MOMENTS, type Moment, tripsOf } from "./totals.ts";

export const isWallet = col("pass_type").eq("wallet");
export const isActive = col("closing_pass_taps").gt(col("opening_pass_taps"));

/** The order in which operators appeared on a pass. `first_id` is null unless two appeared at the same instant. */
export const ARRIVAL_ORDER = [col("first_at"), length("first_id"), col("first_id")];

/** In cents. What is not shared stays with the seller; a wallet has nothing to split. */
export function valueToShare(totalTrips: Column, tripsUsed: Column, largestProduct?: bigint): Column {
  const [cents, included] = [col("price_cents"), col("trips_included")];
  const used = least(greatest(tripsUsed, lit(0n)), included);
  return when(totalTrips.eq(0).or(isWallet), 0n)
    .when(col("pass_type").eq("trips"), roundedHalfUp({ cents, part: used, whole: included, largestProduct }))
    .otherwise(cents);
}

/** The id of each operator's first tap, for the few passes in which the time does not say who came first. */
export function firstIds(taps: DataFrame, tiedPasses: DataFrame): DataFrame {
  return taps
    .join(tiedPasses, ["pass_id"], "semi")
    .withColumn("place", rowNumber().over(Window.partitionBy("pass_id", "operator").orderBy(...TAP_ORDER)))
    .filter(col("place").eq(1))
    .select("pass_id", "operator", col("transaction_id").alias("first_id"));
}

/** Each operator's totals beside those of its pass. */
export function standings(tallies: DataFrame, passes: DataFrame, ids: DataFrame): DataFrame {
  const values = MOMENTS.map((moment) => [
    `${moment}_value`,
    valueToShare(col(`${moment}_total_trips`), col(`${moment}_pass_used`)),
  ]);
  const valued = passes
    .filter(termsAgree)
    .withColumn("price_cents", toCents(col("price")))
    .withColumns(Object.fromEntries(values));
  return tallies
    .select("pass_id", "operator", "first_at", ...MOMENTS.flatMap((moment) => [`${moment}_weight`, `${moment}_fares`]))
    .join(ids, ["pass_id", "operator"], "left")
    .join(valued, ["pass_id"], "inner");
}

/** In cents, over `standings`. */
export function entitlementAt(moment: Moment): Column {
  const share = splitBetweenRows({
    cents: col(`${moment}_value`),
    weight: tripsOf(col(`${moment}_weight`)),
    totalWeight: col(`${moment}_total_trips`),
    group: ["pass_id"],
    tieBreak: ARRIVAL_ORDER,
  });
  return when(isWallet, col(`${moment}_fares`)).otherwise(share);
}

export function positions(activeStandings: DataFrame): DataFrame {
  return activeStandings.withColumns({ opening: entitlementAt("opening"), closing: entitlementAt("closing") }).select(
    "pass_id",
    "operator",
    ...named({
      trips: tripsOf(col("closing_weight")),
      opening: fromCents(col("opening")),
      closing: fromCents(col("closing")),
      movement: fromCents(col("closing").minus(col("opening"))),
      value_to_share: fromCents(when(isWallet, col("pass_fares")).otherwise(col("closing_value"))),
    }),
    // For the tables and checks that follow, and for later periods.
    ...["seller", "pass_type", "price_cents", "trips_included", "operators", "first_at", "first_id"],
    ...["closing_weight", "closing_pass_taps", "last_opening_at", "last_published_at"],
  );
}
