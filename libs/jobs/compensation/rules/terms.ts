// A pass with two prices, types, sellers or numbers of trips included is bad data. An empty cell is not a second value.
import { type Column, col, concat, type DataFrame, lit, max, min, named, unionAll } from "#spark-connect";

export const TERMS = ["price", "pass_type", "seller", "trips_included"] as const;
export type Term = (typeof TERMS)[number];

/** Of a row of `passes`. */
export const termsAgree = col("terms_differ").not();

export const lowest = (term: Term): string => `lowest_${term}`;

/** Aggregates: a term's greatest value under its own name, and its lowest beside it. */
export function rangeOf(term: Term): Column[] {
  return [max(term).alias(term), min(term).alias(lowest(term))];
}

/** One row for each pass and term with two values; `cause` is the term. */
export function contradictions(taps: DataFrame): DataFrame {
  const ranges = taps.groupBy("pass_id").agg(...TERMS.flatMap(rangeOf));
  const ofTerm = (term: Term): DataFrame => {
    const hasTwoValues = col(term).neq(col(lowest(term)));
    const detail = concat(col(lowest(term)).cast("string"), lit(" and "), col(term).cast("string"));
    return ranges.filter(hasTwoValues).select("pass_id", ...named({ cause: lit(term), detail }));
  };
  return unionAll(TERMS.map(ofTerm));
}
