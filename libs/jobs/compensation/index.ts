import { counted, defineJob, view, warning } from "#definition";
import { totalOf } from "#money";
import { col, count } from "#spark-connect";
import { checks } from "./checks.ts";
import { operatorExplainers } from "./explain/operators.ts";
import { passExplainers } from "./explain/passes.ts";
import { report } from "./report/index.ts";
import { params } from "./request.ts";
import { droppedCopies, endsWithNegativeWeight, startOf } from "./rules/index.ts";
import { SAMPLE_PERIOD, sampleTaps } from "./sample.ts";
import { tallies } from "./steps.ts";
import { byOperator, byPass, ledger, soundPasses, transfers, usage } from "./tables.ts";
import { repeats } from "./taps.ts";

const shared = view({
  needs: { byOperator },
  build: ({ byOperator }) => byOperator.agg(totalOf("earned").alias("shared")),
});

export const compensation = defineJob({
  type: "compensation",
  description: "Shares fare revenue between transport operators, and says who pays whom",
  params,
  tables: [ledger, byPass, byOperator, transfers, usage],
  headline: [byOperator, transfers],
  payees: { table: byOperator, amount: "net", transfers, watched: "earned" },
  explainers: [...passExplainers, ...operatorExplainers],
  report,
  checks,
  warnings: [
    warning({
      code: "repeated_rows",
      message: (rows) => `Dropped ${counted(rows, "row")} that repeated another; each tap counts once.`,
      needs: { repeats },
      build: ({ repeats }) => droppedCopies(repeats),
    }),
    warning({
      code: "no_taps",
      message: () => "No tap counts in this month, so nothing was shared. Check the period.",
      needs: { usage },
      build: ({ usage }, { opening }) =>
        usage
          .agg(count().alias("rows"))
          .filter(col("rows").eq(0))
          .limit(opening === "inputs" ? 1 : 0),
    }),
    warning({
      code: "no_history",
      message: (passes) =>
        `This is the book's first month, and ${counted(passes, "pass was", "passes were")} sold before it. One that rode then is shared again here. To go live, give the history of the passes that are still open.`,
      needs: { soundPasses },
      build: ({ soundPasses }, { period, opening, publishedPeriods }) =>
        soundPasses.filter(
          col("sold_at")
            .lt(startOf(period))
            .and(opening === "book" && publishedPeriods.length === 0),
        ),
    }),
    warning({
      code: "negative_trips",
      message: (cases) =>
        `An operator ends with more cancellations than rides on a pass (${counted(cases, "time")}); its trips count as 0.`,
      needs: { tallies, soundPasses },
      build: ({ tallies, soundPasses }) =>
        tallies.filter(endsWithNegativeWeight).join(soundPasses, ["pass_id"], "semi"),
    }),
  ],
  summary: [shared],
  sample: { period: SAMPLE_PERIOD, generate: (spark, options) => ({ validations: sampleTaps(spark, options) }) },
});
