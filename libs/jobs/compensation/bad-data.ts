import { type Cause, fault, field, published, quarantine, view } from "#definition";
import { type Column, coalesce, type DataFrame, lit, max, sum, when } from "#spark-connect";
import { termValues } from "./plans/terms.ts";
import { validations } from "./request.ts";
import {
  brokenOpenings,
  contradictions,
  isBefore,
  isWallet,
  mergeEqualRows,
  reusedIds,
  signedFare,
  type Term,
} from "./rules/index.ts";
import { contradictoryPasses, openings, passes, repeats, tallies } from "./steps.ts";

// These are read from jobs of earlier releases too, so their names and types are part of the lake's format.
const publishedByPass = published("by_pass", {
  pass_id: field.text(),
  operator: field.text(),
  opening: field.money(),
  closing: field.money(),
});

const publishedTotals = published("passes", {
  pass_id: field.text(),
  closing_pass_taps: field.integer(),
  last_opening_at: field.timestamp(),
  last_published_at: field.timestamp(),
});

export const publishedPasses = view({
  needs: { publishedByPass, publishedTotals },
  build: ({ publishedByPass, publishedTotals }) =>
    publishedByPass.join(publishedTotals, ["pass_id", "period"], "inner"),
});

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
  needs: { repeats },
  build: ({ repeats }) => reusedIds(repeats).withColumn("cause", lit("reused")),
});

const paidTwiceOrNever = fault({
  input: validations,
  causes: {
    missing: {
      reason: "earlier taps of a pass are missing from the input, so it would be paid twice",
      remedy: "Supply the whole history of each pass.",
    },
    late: {
      reason: "a pass has taps that came late, or were quarantined, in a period already published",
      remedy: "Rerun that earlier period with them first, or correct it if it is closed.",
    },
    skipped: {
      reason: "a pass has taps in an earlier period that was never published",
      remedy: "Run that period first.",
    },
    changed: {
      reason: "a pass's earlier taps, or the params, are not those that were published",
      remedy: "Supply the same, or rerun or correct the earlier period with these first.",
    },
  },
  needs: { openings, passes, publishedPasses },
  build: ({ openings, passes, publishedPasses }, { publishedPeriods }) =>
    brokenOpenings(openings, publishedPeriods.length > 0 ? passes : passes.limit(0), publishedPasses, publishedPeriods),
});

export const quarantined = quarantine({
  unit: { name: "pass", plural: "passes", key: ["pass_id"] },
  faults: [contradictoryTerms, reusedTransactionId, paidTwiceOrNever],
  heldBack: { input: validations, amounts: (rows, { period }) => atStake(rows, isBefore(period)) },
});

/** A bad pass cannot be worked out, so this is its greatest price or, for a wallet, its fares of the period. */
function atStake(rows: DataFrame, isEarlier: Column): DataFrame {
  const fareOfPeriod = when(coalesce(isEarlier, lit(false)).not(), signedFare());
  return mergeEqualRows(rows)
    .groupBy("pass_id")
    .agg(when(max(isWallet), sum(fareOfPeriod)).otherwise(max("price").cast("decimal(28,2)")).alias("amount"));
}
