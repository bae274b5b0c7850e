// One aggregation of the taps serves `by_pass`, the faults and the report. Sums need no order, and so no window.
import { toCents } from "#money";
import { col, count, type DataFrame, max, min, named, sum, when } from "#spark-connect";
import { isInPeriods, isWallet, operatorSums, passSums, STANDING_KEY, type Weighting } from "../rules/index.ts";
import { productHash } from "./products.ts";
import { numberTerms, TEXT_TERMS, termsDiffer } from "./terms.ts";

/** One row per pass and operator. */
export function tally(taps: DataFrame, weighting: Weighting, publishedPeriods: readonly string[] = []): DataFrame {
  const time = col("validated_at");
  // Sail takes twice as long to group by a column that it knows to be constant, as these are where the input lacks them.
  const terms = TEXT_TERMS.map((term) => [term, when(time.isNotNull(), col(term))]);
  // A pass's taps lie far apart, so summing before the shuffle would only make the shuffled rows wider.
  return taps
    .withColumns({ ...Object.fromEntries(terms), product_hash: productHash })
    .repartition(...STANDING_KEY)
    .groupBy(...STANDING_KEY)
    .agg(
      ...numberTerms,
      ...operatorSums(weighting),
      ...named({
        product_hash: max("product_hash"),
        sold_at: max("sold_at"),
        first_at: min(time),
        last_at: max(time),
        last_published_at: max(when(isInPeriods(time, publishedPeriods), time)),
      }),
    );
}

/** One row per pass. */
export function passTotals(tallies: DataFrame): DataFrame {
  return tallies.groupBy("pass_id").agg(
    ...passSums,
    ...named({
      price_cents: toCents(max("price")),
      trips_included: max("trips_included"),
      terms_differ: termsDiffer,
      is_wallet: max(isWallet),
      pass_fares: sum("closing_fares"),
      operators: count(),
      product_hash: max("product_hash"),
      sold_at: max("sold_at"),
      needs_history: max("needs_history"),
    }),
  );
}

/** Adds the times of each pass's last tap in the history, and of its last in a published period. */
export function withHistoryTimes(passes: DataFrame, ofHistory: DataFrame): DataFrame {
  const times = ofHistory
    .groupBy("pass_id")
    .agg(...named({ last_opening_at: max("last_at"), last_published_at: max("last_published_at") }));
  return passes.join(times, ["pass_id"], "left");
}
