// A pass's terms are repeated on each of its taps, and must agree.
import {
  allOf,
  array,
  type Column,
  col,
  concat,
  type DataFrame,
  explode,
  lit,
  max,
  min,
  named,
  struct,
  unionAll,
} from "#spark-connect";

export const TERMS = ["price", "pass_type", "seller", "trips_included"] as const;
export type Term = (typeof TERMS)[number];

export const lowest = (term: Term): string => `lowest_${term}`;

/** Aggregates that give a term's greatest value under its own name, and its lowest beside it. */
export function rangeOf(term: Term, lows: string = term): Column[] {
  return [max(term).alias(term), min(lows).alias(lowest(term))];
}

export const termsAgree = allOf(TERMS.map((term) => col(term).eqNullSafe(col(lowest(term)))));

/** The passes whose rows give a term two values; `cause` is the term. An empty cell is not a second value. */
export function contradictions(passes: DataFrame, repeats: DataFrame): DataFrame {
  // Merging repeated rows keeps one value of each term, so their disagreements are looked for apart.
  const merged = repeats.groupBy("pass_id").agg(...TERMS.flatMap((term) => rangeOf(term)));
  const disagreeing = unionAll([passes.select("pass_id", ...TERMS, ...TERMS.map(lowest)), merged]).filter(
    termsAgree.not(),
  );
  const byTerm = TERMS.map((term) => {
    const detail = concat(col(lowest(term)).cast("string"), lit(" and "), col(term).cast("string"));
    return struct(...named({ cause: lit(term), detail, differs: col(term).neq(col(lowest(term))) }));
  });
  return disagreeing
    .select("pass_id", explode(array(...byTerm)).alias("term"))
    .filter(col("term").getField("differs"))
    .groupBy("pass_id", col("term").getField("cause").alias("cause"))
    .agg(min(col("term").getField("detail")).alias("detail"));
}
