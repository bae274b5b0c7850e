// Sums over taps, before the period (`opening`) and up to its end (`closing`). They need no order, and so no window.
import type { Period } from "#definition";
import { toCents } from "#money";
import { type Column, coalesce, col, count, type DataFrame, lit, max, min, named, sum, when } from "#spark-connect";
import { isBefore, isInPeriods } from "../rules/period.ts";
import { MOMENTS, type Moment } from "../rules/sums.ts";
import { numberTerms, TEXT_TERMS, termsDiffer } from "../rules/terms.ts";
import { tripsOf, tripsUsedBy, type Weighting, weightOf } from "../rules/trips.ts";
import { isWallet, signedFare } from "../rules/wallets.ts";
import { productHash } from "./products.ts";

/** One row per pass and operator. */
export function tally(
  taps: DataFrame,
  period: Period,
  weighting: Weighting,
  publishedPeriods: readonly string[],
): DataFrame {
  const upTo = (moment: Moment, value: Column): Column =>
    moment === "opening" ? when(isBefore(period), value) : value;
  const sums = (moment: Moment): Column[] =>
    named({
      [`${moment}_taps`]: count(upTo(moment, lit(1))),
      [`${moment}_weight`]: coalesce(sum(upTo(moment, weightOf(weighting))), lit(0n)),
      [`${moment}_used`]: coalesce(sum(upTo(moment, tripsUsedBy(weighting))), lit(0n)),
      [`${moment}_fares`]: coalesce(toCents(sum(upTo(moment, signedFare()))), lit(0n)),
    });
  const time = col("validated_at");
  const key = ["pass_id", "operator", ...TEXT_TERMS];
  // Sail takes twice as long to group by a column that it knows to be constant, as these are where the input lacks them.
  const terms = TEXT_TERMS.map((term) => [term, when(time.isNotNull(), col(term))]);
  // A pass's taps lie far apart, so summing before the shuffle would only make the shuffled rows wider.
  return taps
    .withColumns({
      ...Object.fromEntries(terms),

      product_hash: when(isBefore(period).not(), productHash),
    })
    .repartition(...key)
    .groupBy(...key)
    .agg(
      ...numberTerms,
      ...MOMENTS.flatMap(sums),
      ...named({
        product_hash: max("product_hash"),
        sold_at: max("sold_at"),
        first_at: min(time),
        last_opening_at: max(upTo("opening", time)),
        last_published_at: max(when(isInPeriods(time, publishedPeriods), time)),
      }),
    );
}

/** One row per pass. */
export function passTotals(tallies: DataFrame): DataFrame {
  const sums = (moment: Moment): Column[] =>
    named({
      [`${moment}_pass_taps`]: sum(`${moment}_taps`),
      [`${moment}_total_trips`]: sum(tripsOf(col(`${moment}_weight`))),
      [`${moment}_pass_used`]: sum(`${moment}_used`),
    });
  return tallies.groupBy("pass_id").agg(
    ...MOMENTS.flatMap(sums),
    ...named({
      price_cents: toCents(max("price")),
      trips_included: max("trips_included"),
      terms_differ: termsDiffer,
      is_wallet: max(isWallet),
      pass_fares: sum("closing_fares"),
      operators: count(),
      product_hash: max("product_hash"),
      sold_at: max("sold_at"),
      last_opening_at: max("last_opening_at"),
      last_published_at: max("last_published_at"),
    }),
  );
}
