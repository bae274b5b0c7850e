// The way from taps to each pass's standing.
import { step, view } from "#definition";
import { col } from "#spark-connect";
import { ridingTaps } from "./history.ts";
import { tiedAppearances, withFirstIds } from "./plans/appearances.ts";
import { openingSums } from "./plans/by-pass.ts";
import { repeatedIdHashes, rowsWith } from "./plans/repeats.ts";
import { passTotals, tally } from "./plans/tallies.ts";
import type { Run } from "./request.ts";
import { mergeEqualRows, openingsOf } from "./rules/index.ts";

const repeatedIds = step({
  name: "repeated_ids",
  description: "Transaction ids that occur more than once in a pass",
  needs: { ridingTaps },
  build: ({ ridingTaps }) => repeatedIdHashes(ridingTaps),
});

export const repeats = step({
  name: "repeats",
  description: "The rows that have those ids",
  needs: { ridingTaps, repeatedIds },
  build: ({ ridingTaps, repeatedIds }) => rowsWith(repeatedIds, ridingTaps, "semi"),
});

export const taps = view({
  needs: { ridingTaps, repeatedIds, repeats },
  build: ({ ridingTaps, repeatedIds, repeats }) =>
    rowsWith(repeatedIds, ridingTaps, "anti").unionByName(mergeEqualRows(repeats)),
});

export const tallies = step({
  name: "tallies",
  description: "Each operator's sums on each pass, before the period and at its end",
  needs: { taps },
  build: ({ taps }, { period, params, publishedPeriods }: Run) => tally(taps, period, params, publishedPeriods),
});

export const passes = step({
  name: "passes",
  description: "Each pass's terms and sums",
  needs: { tallies },
  build: ({ tallies }) => passTotals(tallies),
});

export const contradictoryPasses = step({
  name: "contradictory_passes",
  description: "Passes whose taps disagree on their terms",
  needs: { passes },
  build: ({ passes }) => passes.filter(col("terms_differ")).select("pass_id"),
});

const tiedPasses = step({
  name: "tied_passes",
  description: "Passes on which two operators first appear at the same instant",
  needs: { tallies },
  build: ({ tallies }) => tiedAppearances(tallies),
});

/** The tallies, with all that is needed to say in which order a pass's operators appeared. */
export const appearances = view({
  needs: { tallies, taps, tiedPasses },
  build: ({ tallies, taps, tiedPasses }) => withFirstIds(tallies, taps, tiedPasses),
});

export const openings = step({
  name: "openings",
  description: "Each operator's entitlement before the period",
  needs: { appearances, passes },
  build: ({ appearances, passes }, { currency }) => openingsOf(openingSums(appearances, passes), currency),
});
