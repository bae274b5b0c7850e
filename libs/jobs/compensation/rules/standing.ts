// An operator's standing on a pass is the pass's terms, the operator's place in the order, and its sums.
import type { Period } from "#definition";
import { type Column, coalesce, col, type DataFrame, greatest, least, lit, named, when } from "#spark-connect";
import { startOf } from "./period.ts";
import { SUMS } from "./sums.ts";

/** A pass with two types or two sellers has a row for each, and is bad data. */
export const STANDING_KEY = ["pass_id", "operator", "pass_type", "seller"];
const HIGHEST = ["price", "trips_included", "sold_at"];
const LOWEST = ["lowest_price", "lowest_trips_included"];
const PLACE = ["met_at", "first_at", "first_id"];

const opened = (name: string): Column => col(`opened_${name}`);
const each = (names: string[], value: (name: string) => Column): Column[] =>
  names.map((name) => value(name).alias(name));

function prefixed(standings: DataFrame, names: string[]): DataFrame {
  return standings.select(...STANDING_KEY, ...names.map((name) => col(name).alias(`opened_${name}`)));
}

/** Each operator's standing when the period closes, with its sums when it opened. `ofPeriod` has the period's taps alone. */
export function closingStandings(opening: DataFrame, ofPeriod: DataFrame, period: Period): DataFrame {
  const carried = [...HIGHEST, ...LOWEST, ...PLACE, "needs_history", ...SUMS.map((name) => `closing_${name}`)];
  const wasMet = opened("first_at").isNotNull();
  const sums = SUMS.flatMap((name) => {
    const before = coalesce(opened(`closing_${name}`), lit(0n));
    return named({
      [`opening_${name}`]: before,
      [`closing_${name}`]: before.plus(coalesce(`closing_${name}`, lit(0n))),
    });
  });
  return ofPeriod
    .withColumn("met_at", when(col("first_at").lt(startOf(period)), startOf(period)))
    .join(prefixed(opening, carried), STANDING_KEY, "full")
    .select(
      ...STANDING_KEY,
      ...each(HIGHEST, (name) => greatest(name, opened(name))),
      ...each(LOWEST, (name) => least(name, opened(name))),
      ...each(PLACE, (name) => when(wasMet, opened(name)).otherwise(col(name))),
      ...sums,
      "product_hash",
      ...named({ rode: col("closing_taps").isNotNull(), needs_history: coalesce(opened("needs_history"), lit(false)) }),
    );
}

/** A late tap must not reorder the operators, so one whose taps the book has counted keeps the place that it has there. */
export function inBookOrder(ofHistory: DataFrame, book: DataFrame): DataFrame {
  const isAsInBook = col("closing_taps").eq(opened("closing_taps"));
  return ofHistory.join(prefixed(book, [...PLACE, "closing_taps"]), STANDING_KEY, "left").withColumns({
    met_at: when(isAsInBook, opened("met_at")),
    first_at: when(isAsInBook, opened("first_at")).otherwise(col("first_at")),
    first_id: coalesce(when(isAsInBook, opened("first_id")), "first_id"),
  });
}
