import { check, defineJob, view, warning } from "#definition";
import { type Column, col, count, max, named, when } from "#spark-connect";
import { SAMPLE_PERIOD, sampleMovements } from "../reconciliation/sample.ts";
import { report } from "./report.ts";
import { params, type Run } from "./request.ts";
import { settings, upcoming } from "./steps.ts";
import { curves, importances, metrics, scores } from "./tables.ts";

/** A forest needs more customers than a reconciliation does. */
const SAMPLE_SCALE = 10;

const metric = (name: string, split: string): Column =>
  max(when(col("name").eq(name).and(col("split").eq(split)), col("value")));

export const delinquency = defineJob({
  type: "delinquency",
  description: "Predicts which customers will not be up to date next month",
  needsMllib: true,
  params,
  tables: [scores, metrics, curves, importances],
  headline: [importances],
  report,
  checks: [
    check({
      name: "every customer billed in the history has one score, from 0 to 1",
      needs: { upcoming, scores },
      build: ({ upcoming, scores }) =>
        upcoming
          .join(scores.filter(col("probability_up_to_date").between(0, 1)), ["customer"], "left")
          .groupBy("customer")
          .agg(count("confidence").alias("scores"))
          .filter(col("scores").neq(1)),
    }),
  ],
  warnings: [
    warning({
      code: "short_history",
      message: () => "The movements reach back less far than `history`, so the model sees fewer months.",
      needs: { settings },
      when: ({ model }: Run["params"]) => model === undefined,
      build: ({ settings }, { params }: Run) => settings.filter(col("months").lt(params.history)),
    }),
    warning({
      code: "missing_months",
      message: () =>
        "A month of the history has no movement, or the period no payment. If files are missing, every customer looks different for it.",
      needs: { settings },
      build: ({ settings }) => settings.filter(col("emptyMonths").gt(0).or(col("hasPayments").not())),
    }),
    warning({
      code: "no_better_than_baseline",
      message: () => 'On the test part, the model is no better than "same as last month".',
      needs: { metrics },
      build: ({ metrics }) =>
        metrics
          .agg(metric("auc", "test").lte(metric("baseline_auc", "test")).alias("is_no_better"))
          .filter(col("is_no_better")),
    }),
  ],
  summary: [
    view({
      needs: { scores },
      build: ({ scores }) =>
        scores.agg(...named({ customers: count(), predictedLate: count(when(col("predicted_up_to_date").not(), 1)) })),
    }),
    view({
      needs: { metrics },
      build: ({ metrics }) =>
        metrics.agg(
          ...named({
            testAuc: metric("auc", "test"),
            baselineAuc: metric("baseline_auc", "test"),
            actualAuc: metric("auc", "actual"),
          }),
        ),
    }),
  ],
  sample: {
    period: SAMPLE_PERIOD,
    generate: (spark, { scale, seed }) => ({
      movements: sampleMovements(spark, { scale: scale * SAMPLE_SCALE, seed }),
    }),
  },
});
