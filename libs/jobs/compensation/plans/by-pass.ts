// Each operator's sums beside those of its pass, which is what `by_pass` is worked out from.
import { fromCents } from "#money";
import { coalesce, col, type DataFrame, lit, min } from "#spark-connect";
import { openingsOf, SUMS, termsAgree } from "../rules/index.ts";
import { passTotals } from "./tallies.ts";

/** Both sides have these. */
const OF_THE_PASS = ["trips_included", "product_hash", "sold_at", "needs_history"];

export function withPassSums(operators: DataFrame, passes: DataFrame): DataFrame {
  return operators.drop(...OF_THE_PASS).join(passes.hint("shuffle_hash"), ["pass_id"], "inner");
}

/** Only those with taps before the period, since the others open with nothing. */
export function openingSums(operators: DataFrame, passes: DataFrame): DataFrame {
  return withPassSums(
    operators.filter(col("opening_taps").gt(0)),
    passes.filter(col("opening_pass_taps").gt(0).and(termsAgree)),
  );
}

/** Each operator's entitlement as the book's standings have it. `tallies` breaks the ties that those left open. */
export function bookClosings(book: DataFrame, tallies: DataFrame, currency?: string): DataFrame {
  const firstIds = tallies.groupBy("pass_id", "operator").agg(min("first_id").alias("own_first_id"));
  const standings = book.join(firstIds, ["pass_id", "operator"], "left").withColumns({
    ...Object.fromEntries(SUMS.map((name) => [`opening_${name}`, col(`closing_${name}`)])),
    first_id: coalesce("first_id", "own_first_id"),
    product_hash: lit(null).cast("bigint"),
  });
  return openingsOf(openingSums(standings, passTotals(standings)), currency).select(
    "pass_id",
    "operator",
    fromCents(col("opening_cents")).alias("closing"),
  );
}
