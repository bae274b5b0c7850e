// The way from taps to each pass's standing.
import { step, view } from "#definition";
import { col } from "#spark-connect";
import { type Run, validations } from "./request.ts";
import { firstIds, standings as joinStandings } from "./rules/entitlements.ts";
import { mergeEqualRows, repeatedIdHashes, rowsWith } from "./rules/repeats.ts";
import { passTotals, tally } from "./rules/totals.ts";

const repeatedIds = step({
  name: "repeated_ids",
  description: "Transaction ids that occur more than once in a pass",
  needs: { validations },
  build: ({ validations }) => repeatedIdHashes(validations),
});

export const repeats = step({
  name: "repeats",
  description: "The rows that have those ids",
  needs: { validations, repeatedIds },
  build: ({ validations, repeatedIds }) => rowsWith(repeatedIds, validations, "semi"),
});

export const taps = view({
  needs: { validations, repeatedIds, repeats },
  build: ({ validations, repeatedIds, repeats }) =>
    rowsWith(repeatedIds, validations, "anti").unionByName(mergeEqualRows(repeats)),
});

const tallies = step({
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

const tiedPasses = step({
  name: "tied_passes",
  description: "Passes on which two operators first appear at the same instant",
  needs: { passes },
  build: ({ passes }) => passes.filter(col("arrivals_tie")).select("pass_id"),
});

export const standings = view({
  needs: { taps, tallies, passes, tiedPasses },
  build: ({ taps, tallies, passes, tiedPasses }) => joinStandings(tallies, passes, firstIds(taps, tiedPasses)),
});
