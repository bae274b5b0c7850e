// A pass's terms are repeated on each of its taps, and must agree. An empty cell is not a second value.
import {
  anyOf,
  type Column,
  col,
  concat,
  type DataFrame,
  lit,
  max,
  min,
  named,
  unionAll,
  xxhash64,
} from "#spark-connect";

const TERMS = ["price", "pass_type", "seller", "trips_included"] as const;
export type Term = (typeof TERMS)[number];

/** `tallies` is grouped by these. Spark would sort every tap to take the minimum of a text. */
export const TEXT_TERMS = ["pass_type", "seller"] as const;
const NUMBER_TERMS = ["price", "trips_included"] as const;

const lowest = (term: Term): string => `lowest_${term}`;

/** Aggregates over taps: each number's greatest value under its own name, and its lowest beside it. */
export const numberTerms: Column[] = NUMBER_TERMS.flatMap((term) => [
  max(term).alias(term),
  min(term).alias(lowest(term)),
]);

/** An aggregate over a pass's tallies. */
export const termsDiffer: Column = anyOf([
  min(xxhash64(...TEXT_TERMS)).neq(max(xxhash64(...TEXT_TERMS))),
  ...NUMBER_TERMS.map((term) => min(lowest(term)).eqNullSafe(max(term)).not()),
]);

/** One row for each pass and term with two values; `cause` is the term. */
export function contradictions(tallies: DataFrame, repeats: DataFrame): DataFrame {
  const values = unionAll([
    tallies.select("pass_id", ...TERMS),
    tallies.select("pass_id", ...TEXT_TERMS, ...NUMBER_TERMS.map((term) => col(lowest(term)).alias(term))),
    // Merging repeated rows keeps one value of each term, so theirs are looked at as they came.
    repeats.select("pass_id", ...TERMS),
  ]);
  const ranges = values
    .groupBy("pass_id")
    .agg(...TERMS.flatMap((term) => [max(term).alias(term), min(term).alias(lowest(term))]));
  const ofTerm = (term: Term): DataFrame => {
    const detail = concat(col(lowest(term)).cast("string"), lit(" and "), col(term).cast("string"));
    return ranges.filter(col(term).neq(col(lowest(term)))).select("pass_id", ...named({ cause: lit(term), detail }));
  };
  return unionAll(TERMS.map(ofTerm));
}
