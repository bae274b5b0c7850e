// Each operator's sums beside those of its pass, which is what `by_pass` is worked out from.
import { col, type DataFrame } from "#spark-connect";
import { termsAgree } from "../rules/index.ts";

export function withPassSums(operators: DataFrame, passes: DataFrame): DataFrame {
  return operators.join(passes.hint("shuffle_hash"), ["pass_id"], "inner");
}

/** Only those with taps before the period, since the others open with nothing. */
export function openingSums(operators: DataFrame, passes: DataFrame): DataFrame {
  return withPassSums(
    operators.filter(col("opening_taps").gt(0)),
    passes.filter(col("opening_pass_taps").gt(0).and(termsAgree)),
  );
}
