import { type Cause, fault, inBook, quarantine } from "#definition";
import { type Column, coalesce, col, type DataFrame, lit, max, sum, when } from "#spark-connect";
import { bookClosings } from "./plans/by-pass.ts";
import { termValues } from "./plans/terms.ts";
import { validations } from "./request.ts";
import {
  brokenOpenings,
  contradictions,
  hasTapInPeriod,
  isExamined,
  isHistory,
  isWallet,
  mergeEqualRows,
  reusedIds,
  signedFare,
  type Term,
} from "./rules/index.ts";
import { contradictoryPasses, openings, passes, tallies } from "./steps.ts";
import { repeats } from "./taps.ts";

const twoOf = (what: string): Cause => ({ reason: `a pass has two ${what}`, remedy: "Give all its taps the same." });

const contradictoryTerms = fault({
  input: validations,
  causes: {
    price: twoOf("prices"),
    pass_type: twoOf("types"),
    seller: twoOf("sellers"),
    trips_included: twoOf("values of trips_included"),
  } satisfies Record<Term, Cause>,
  needs: { tallies, contradictoryPasses, repeats },
  build: ({ tallies, contradictoryPasses, repeats }) =>
    contradictions(termValues(tallies.join(contradictoryPasses, ["pass_id"], "semi"), repeats)),
});

const reusedTransactionId = fault({
  input: validations,
  causes: {
    reused: {
      reason: "a pass has different taps with the same transaction_id",
      remedy: "Give each tap its own id, or remove the wrong row.",
    },
  },
  needs: { repeats, passes },
  build: ({ repeats, passes }) =>
    reusedIds(repeats).join(passes.filter(isExamined), ["pass_id"], "semi").withColumn("cause", lit("reused")),
});

const paidTwiceOrNever = fault({
  input: validations,
  causes: {
    missing: {
      reason: "earlier taps of a pass are missing from the input, so it would be paid twice",
      remedy: "Supply the whole history of each pass or, if the input holds only what is new, set `opening: book`.",
    },
    late: {
      reason: "a pass has taps that came late, or were quarantined, in a period already published",
      remedy:
        "Rerun that earlier period with them first, or correct it if it is closed. To pay them now instead, set `opening: book`.",
    },
    skipped: {
      reason: "a pass has taps in an earlier period that was never published",
      remedy: "Run that period first. To pay them now instead, set `opening: book`.",
    },
    changed: {
      reason: "a pass's earlier taps, or the params, are not those that were published",
      remedy: "Supply the same, or rerun or correct the earlier period with these first.",
    },
    unknown: {
      reason: "the book's files do not tell all of a pass's standing",
      remedy: "Give its whole history once, with `opening: inputs`.",
    },
  },
  needs: { openings, passes, tallies, book: inBook(tallies) },
  build({ openings, passes, tallies, book }, { opening, publishedPeriods, currency }) {
    if (opening === "inputs" && publishedPeriods.length > 0)
      return brokenOpenings(
        { openings, passes, book, closings: bookClosings(book, tallies, currency) },
        publishedPeriods,
      );
    return passes
      .filter(
        col("needs_history")
          .and(hasTapInPeriod)
          .and(opening === "book"),
      )
      .withColumns({ cause: lit("unknown"), detail: lit("two operators came first at once, or an id was reused") });
  },
});

export const quarantined = quarantine({
  unit: { name: "pass", plural: "passes", key: ["pass_id"] },
  faults: [contradictoryTerms, reusedTransactionId, paidTwiceOrNever],
  heldBack: { input: validations, amounts: (rows, context) => atStake(rows, isHistory(context)) },
});

/** A bad pass cannot be worked out, so this is its greatest price or, for a wallet, its fares of the period. */
function atStake(rows: DataFrame, isEarlier: Column): DataFrame {
  const fareOfPeriod = when(coalesce(isEarlier, lit(false)).not(), signedFare());
  return mergeEqualRows(rows)
    .groupBy("pass_id")
    .agg(when(max(isWallet), sum(fareOfPeriod)).otherwise(max("price").cast("decimal(28,2)")).alias("amount"));
}
