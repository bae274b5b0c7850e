import { counted, defineJob, view, warning } from "#definition";
import { totalOf } from "#money";
import { coalesce, col, lit, sum } from "#spark-connect";
import { publishedPasses } from "./bad-data.ts";
import { checks } from "./checks.ts";
import { operatorExplainers } from "./explain/operators.ts";
import { passExplainers } from "./explain/passes.ts";
import { months } from "./history.ts";
import { report } from "./report/index.ts";
import { params } from "./request.ts";
import { droppedCopies, endsWithNegativeWeight, numberOfPeriod, stalePeriods } from "./rules/index.ts";
import { SAMPLE_PERIOD, sampleTaps } from "./sample.ts";
import { repeats, tallies } from "./steps.ts";
import { byOperator, byPass, ledger, soundPasses, transfers, usage } from "./tables.ts";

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
      needs: { months, usage },
      build: async ({ months, usage }, { period }) =>
        months.filter(col("month").lt(numberOfPeriod(period.name))).limit((await usage.first()) ? 0 : 1),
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
  // The input holds earlier months too, so its rows would hide a month that came half empty.
  watched: [
    shared,
    view({ needs: { usage }, build: ({ usage }) => usage.agg(coalesce(sum("validations"), lit(0n)).alias("taps")) }),
  ],
  stalePeriods: view({
    needs: { publishedPasses },
    build: ({ publishedPasses }, { publishedPeriods }) => stalePeriods(publishedPasses, publishedPeriods),
  }),
  sample: { period: SAMPLE_PERIOD, generate: (spark, options) => ({ validations: sampleTaps(spark, options) }) },
});
