// One aggregation of the taps serves `by_pass`, the faults and the report. Sums need no order, and so no window.
import type { Period } from "#definition";
import { toCents } from "#money";
import { col, count, type DataFrame, max, named, sum, when } from "#spark-connect";
import { isDuring, isWallet, operatorSums, passSums, tapTimes, type Weighting } from "../rules/index.ts";
import { productHash } from "./products.ts";
import { numberTerms, TEXT_TERMS, termsDiffer } from "./terms.ts";

/** One row per pass and operator. */
export function tally(
  taps: DataFrame,
  period: Period,
  weighting: Weighting,
  publishedPeriods: readonly string[],
): DataFrame {
  const key = ["pass_id", "operator", ...TEXT_TERMS];
  // Sail takes twice as long to group by a column that it knows to be constant, as these are where the input lacks them.
  const terms = TEXT_TERMS.map((term) => [term, when(col("validated_at").isNotNull(), col(term))]);
  // A pass's taps lie far apart, so summing before the shuffle would only make the shuffled rows wider.
  return taps
    .withColumns({ ...Object.fromEntries(terms), product_hash: when(isDuring(period), productHash) })
    .repartition(...key)
    .groupBy(...key)
    .agg(
      ...numberTerms,
      ...operatorSums(period, weighting),
      ...named({ product_hash: max("product_hash"), sold_at: max("sold_at") }),
      ...tapTimes(period, publishedPeriods),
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
      last_opening_at: max("last_opening_at"),
      last_published_at: max("last_published_at"),
    }),
  );
}
