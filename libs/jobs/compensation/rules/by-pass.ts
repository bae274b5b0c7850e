// Each operator's entitlement on each pass, when the period opens and when it closes.
// `sums` has a row for each pass and operator, with the operator's sums and those of the pass.
import { fromCents } from "#money";
import { coalesce, col, type DataFrame, lit, named } from "#spark-connect";
import { movementOf } from "./movements.ts";
import { valueToShare, withShares } from "./shares.ts";
import type { Moment } from "./sums.ts";
import { tripsOf } from "./trips.ts";
import { walletEntitlement } from "./wallets.ts";

/** Adds the entitlement as `cents`. */
function withEntitlements(sums: DataFrame, moment: Moment, currency?: string): DataFrame {
  const totalTrips = col(`${moment}_total_trips`);
  return sums
    .withColumns({
      trips: tripsOf(col(`${moment}_weight`)),
      value_cents: valueToShare(totalTrips, col(`${moment}_pass_used`), currency),
      wallet_cents: walletEntitlement(col(`${moment}_fares`)),
      value_to_share: walletEntitlement(col("pass_fares")),
    })
    .transform(withShares(col("value_cents"), col("trips"), totalTrips, currency))
    .withColumn("cents", coalesce("wallet_cents", "share"));
}

export function openingsOf(sums: DataFrame, currency?: string): DataFrame {
  return withEntitlements(sums, "opening", currency).select("pass_id", "operator", col("cents").alias("opening_cents"));
}

/** An operator that is not in `openings` opens with nothing. */
export function positionsOf(sums: DataFrame, openings: DataFrame, currency?: string): DataFrame {
  const [opening, closing] = [coalesce("opening_cents", lit(0n)), col("cents")];
  return withEntitlements(sums, "closing", currency)
    .join(openings, ["pass_id", "operator"], "left")
    .select(
      "pass_id",
      "operator",
      "trips",
      "seller",
      ...named({
        opening: fromCents(opening),
        closing: fromCents(closing),
        movement: fromCents(movementOf(closing, opening)),
        value_to_share: fromCents(coalesce("value_to_share", "value_cents")),
      }),
    );
}
