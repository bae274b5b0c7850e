// Nothing is paid twice or never: each period must open where the book's published figures left each pass.
import { fromCents } from "#money";
import {
  type Column,
  coalesce,
  col,
  concat,
  type DataFrame,
  decimal,
  lit,
  max,
  min,
  named,
  Window,
  when,
} from "#spark-connect";
import { isInPeriods } from "./period.ts";
import { hasTapInPeriod } from "./sums.ts";

const orZero = (name: string): Column => coalesce(name, decimal("0.00"));
export const opensDifferently = orZero("opening").neq(orZero("closing"));

/** Passes that do not open with their latest published closings, and why. */
export function brokenOpenings(
  opened: DataFrame,
  passes: DataFrame,
  published: DataFrame,
  periods: readonly string[],
): DataFrame {
  const latest = published
    .join(passes, ["pass_id"], "semi")
    .withColumn("latest", max("period").over(Window.partitionBy("pass_id")))
    .filter(col("period").eq(col("latest")));
  const lastPublished = latest.groupBy("pass_id", "period").agg(max("closing_pass_taps").alias("published_taps"));

  const openings = opened.select("pass_id", "operator", fromCents(col("opening_cents")).alias("opening"));
  const difference = concat(
    "operator",
    lit(" opens with "),
    orZero("opening").cast("string"),
    lit(" but closed with "),
    orZero("closing").cast("string"),
  );
  const differing = openings
    .join(latest.select("pass_id", "operator", "closing"), ["pass_id", "operator"], "full")
    .filter(opensDifferently)
    .groupBy("pass_id")
    .agg(min(difference).alias("difference"));

  const tapsGained = col("opening_pass_taps").minus(col("published_taps"));
  const neverPublished = col("period").isNull();
  // A pass with no tap in the period moves no money, so only what its published periods got wrong matters.
  // Missing taps can leave the openings equal and still skew the period's split, though not a wallet's fares.
  const cause = when(neverPublished, when(col("last_published_at").isNotNull(), "late"))
    .when(
      tapsGained.lt(0),
      when(hasTapInPeriod.and(col("difference").isNotNull().or(col("is_wallet").not())), "missing"),
    )
    .when(col("difference").isNull(), null)
    .when(isInPeriods(col("last_opening_at"), periods).not(), when(hasTapInPeriod, "skipped"))
    .when(tapsGained.gt(0), "late")
    .otherwise("changed");
  const detail = when(neverPublished, concat(lit("a tap at "), col("last_published_at").cast("string"))).otherwise(
    concat(coalesce("difference", lit("it had more taps")), lit(" in "), "period"),
  );
  return passes
    .filter(col("terms_differ").not())
    .join(lastPublished, ["pass_id"], "left")
    .join(differing, ["pass_id"], "left")
    .select("pass_id", ...named({ cause, detail }))
    .filter(col("cause").isNotNull());
}
