// Passes whose terms differ are found from the tallies, with no second look at the taps.
import { anyOf, type Column, col, type DataFrame, max, min, unionAll, xxhash64 } from "#spark-connect";
import { lowest, rangeOf, TERMS } from "../rules/index.ts";

/** `tallies` is grouped by these. Spark would sort every tap to take the minimum of a text. */
export const TEXT_TERMS = ["pass_type", "seller"] as const;
const NUMBER_TERMS = ["price", "trips_included"] as const;

/** Aggregates over taps. */
export const numberTerms: Column[] = NUMBER_TERMS.flatMap(rangeOf);

/** An aggregate over a pass's tallies. */
export const termsDiffer: Column = anyOf([
  min(xxhash64(...TEXT_TERMS)).neq(max(xxhash64(...TEXT_TERMS))),
  ...NUMBER_TERMS.map((term) => min(lowest(term)).eqNullSafe(max(term)).not()),
]);

/** Rows that hold the lowest and the greatest value of each pass's terms, and so can stand in for its taps. */
export function termValues(tallies: DataFrame, repeats: DataFrame): DataFrame {
  return unionAll([
    tallies.select("pass_id", ...TERMS),
    tallies.select("pass_id", ...TEXT_TERMS, ...NUMBER_TERMS.map((term) => col(lowest(term)).alias(term))),
    // Merging repeated rows keeps one value of each term, so theirs are looked at as they came.
    repeats.select("pass_id", ...TERMS),
  ]);
}
