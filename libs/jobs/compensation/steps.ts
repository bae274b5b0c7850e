// The way from taps to each pass's standing.
import { carried, field, published, step, view } from "#definition";
import { coalesce, col, lit } from "#spark-connect";
import { tiedAppearances, withFirstIds } from "./plans/appearances.ts";
import { openingSums } from "./plans/by-pass.ts";
import { passTotals, tally, withHistoryTimes } from "./plans/tallies.ts";
import { type Run, validations } from "./request.ts";
import { closingStandings, inBookOrder, isExamined, openingsOf, reusedIds, STANDING_KEY } from "./rules/index.ts";
import { earlierTaps, repeats, taps } from "./taps.ts";

const sums = step({
  name: "tap_sums",
  description: "Each operator's sums on each pass: of the period's taps, and of the history where that is given",
  needs: { taps, earlierTaps },
  build({ taps, earlierTaps }, { params, opening, publishedPeriods }: Run) {
    const own = tally(taps, params).withColumn("is_history", lit(false));
    if (opening === "book") return own;
    return own.unionByName(tally(earlierTaps, params, publishedPeriods).withColumn("is_history", lit(true)));
  },
});

const tiedPasses = step({
  name: "tied_passes",
  description: "Passes on which two operators first appear at the same instant",
  needs: { sums },
  build: ({ sums }) => tiedAppearances(sums),
});

// The first release stored these too, so their names and types are part of the lake's format.
const STORED = {
  pass_id: field.text(),
  operator: field.text(),
  pass_type: field.text(),
  seller: field.text(),
  price: field.money(),
  lowest_price: field.money(),
  trips_included: field.integer(),
  lowest_trips_included: field.integer(),
  sold_at: field.timestamp(),
  first_at: field.timestamp(),
  closing_taps: field.integer(),
  closing_weight: field.integer(),
  closing_used: field.integer(),
  closing_fares: field.integer(),
};

const ofPass = { pass_id: field.text() };

export const tallies = carried({
  name: "tallies",
  description: "Each operator's sums on each pass, before the period and at its end",
  key: STANDING_KEY,
  columns: {
    ...STORED,
    met_at: field.timestamp(),
    first_id: field.text(),
    rode: field.boolean(),
    needs_history: field.boolean(),
  },
  within: { input: validations, on: ["pass_id"] },
  fixedParams: { weight: "same", countTransfers: "same" },
  ignoring: ["sold_at", "first_id", "rode", "needs_history"],

  needs: { sums, taps, tiedPasses },
  build: ({ opening, sums, taps, tiedPasses }, { period }) =>
    closingStandings(opening, withFirstIds(sums.filter(col("is_history").not()), taps, tiedPasses), period),

  fromHistory: {
    needs: { sums, earlierTaps, tiedPasses, repeats },
    build: ({ sums, earlierTaps, tiedPasses, repeats, book }) =>
      inBookOrder(withFirstIds(sums.filter(col("is_history")), earlierTaps, tiedPasses), book)
        .join(reusedIds(repeats), ["pass_id"], "left")
        .withColumns({ rode: lit(false), needs_history: col("detail").isNotNull() }),
  },

  // The first release paid the passes in `by_pass`, and did not store the order of operators that tied.
  formerly: view({
    needs: {
      stored: published("tallies", STORED),
      paid: published("by_pass", ofPass),
      tied: published("tied_passes", ofPass),
    },
    build: ({ stored, paid, tied }) =>
      stored
        .join(paid, ["pass_id", "period"], "semi")
        .join(tied.distinct().withColumn("is_tied", lit(true)), ["pass_id", "period"], "left")
        .withColumns({
          met_at: lit(null),
          first_id: lit(null),
          rode: lit(true),
          needs_history: coalesce("is_tied", lit(false)),
        }),
  }),
});

export const passes = step({
  name: "passes",
  description: "Each pass's terms and sums",
  needs: { tallies, sums },
  build: ({ tallies, sums }, { opening }) =>
    withHistoryTimes(passTotals(tallies), opening === "inputs" ? sums.filter(col("is_history")) : sums.limit(0)),
});

export const contradictoryPasses = step({
  name: "contradictory_passes",
  description: "Passes whose taps disagree on their terms",
  needs: { passes },
  build: ({ passes }) => passes.filter(col("terms_differ").and(isExamined)).select("pass_id"),
});

export const openings = step({
  name: "openings",
  description: "Each operator's entitlement before the period",
  needs: { tallies, passes },
  build: ({ tallies, passes }, { currency }) => openingsOf(openingSums(tallies, passes), currency),
});
