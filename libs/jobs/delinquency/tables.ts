import { addMonths } from "#contract";
import { field, published, step, table } from "#definition";
import { type Column, col, decimal, lit } from "#spark-connect";
import { monthOf } from "../months.ts";
import { AS_FIGURE, FIGURE } from "../repeatable.ts";
import { assembled, featureNames, predict } from "./forest.ts";
import { confidenceOf, curvesOf, metricsOf, operatingPoints } from "./rules/evaluation.ts";
import { outcomesOf } from "./rules/features.ts";
import { activity, type Notes, training, upcoming } from "./steps.ts";

const figure = (description?: string) => field.decimal({ ...FIGURE, description });
const split = field.text({
  description: "train, cv (each fold, by a forest of the others), test, or actual (last period's scores)",
});
const reaches = (threshold: string): Column => col("probability").gte(decimal(threshold));

const scoreColumns = {
  customer: field.text(),
  probability_up_to_date: figure(),
  predicted_up_to_date: field.boolean({ description: "Whether that reaches the threshold" }),
};

export const scores = table({
  name: "scores",
  description: "Every customer billed in the history, for the month after the period",
  key: ["customer"],
  columns: {
    ...scoreColumns,
    confidence: field.code(
      { high: [], medium: [], low: [] },
      { description: "The prediction's own probability is at least 0.8, at least 0.6, or less" },
    ),
  },
  needs: { upcoming, training },
  build({ upcoming }, _, models) {
    const { model, notes } = models.kept<Notes>("forest");
    return predict(model, assembled(models, upcoming, models.kept("places").model, notes), "customer")
      .withColumns({ probability_up_to_date: col("probability"), predicted_up_to_date: reaches(notes.threshold) })
      .select(
        ...Object.keys(scoreColumns),
        confidenceOf(col("probability"), col("predicted_up_to_date")).alias("confidence"),
      );
  },
});

const predictions = step({
  name: "predictions",
  description: "Each split's predictions beside what happened",
  needs: {
    training,
    activity,
    earlier: published("scores", scoreColumns),
    earlierSettings: published("settings", { label: field.text() }),
  },
  async build({ training, activity, earlier, earlierSettings }, { period }, models) {
    const { threshold } = models.kept<Notes>("forest").notes;
    const own = training.withColumns({ predicted: reaches(threshold), threshold: decimal(threshold).cast(AS_FIGURE) });
    const isPrevious = col("period").eq(addMonths(period.name, -1));
    // Those scores are judged by the label that they were made for.
    const label = (await earlierSettings.filter(isPrevious).first())?.label as Notes["label"] | undefined;
    if (!label) return own;
    const actual = earlier
      .filter(isPrevious)
      .join(outcomesOf(activity, monthOf(period), { label }), ["customer"], "inner")
      .withColumns({
        probability: col("probability_up_to_date"),
        predicted: col("predicted_up_to_date"),
        threshold: lit(null).cast(AS_FIGURE),
        split: lit("actual"),
      })
      .drop(...Object.keys(scoreColumns), "period");
    return own.unionByName(actual);
  },
});

const points = step({
  name: "operating_points",
  description: "The confusion counts at every threshold",
  needs: { predictions },
  build: ({ predictions }) => operatingPoints(predictions),
});

export const metrics = table({
  name: "metrics",
  description: "How good the model is. Up to date is the positive class",
  key: ["split", "name"],
  orderBy: ["split", "position"],
  columns: {
    name: field.text({
      description:
        "auc, baseline_auc (of `same as last month`), f1, precision, recall, debtor_precision, debtor_recall, accuracy, threshold, true_positives, false_positives, true_negatives or false_negatives. One that is undefined has no row",
    }),
    split,
    value: figure(),
  },
  needs: { predictions, points },
  build: ({ predictions, points }) => metricsOf(predictions, points),
});

export const curves = table({
  name: "curves",
  description: "About 200 points of each curve",
  key: ["curve", "split", "threshold"],
  columns: {
    curve: field.code({ roc: [], precision_recall: [] }),
    split,
    threshold: figure(),
    x: figure("The false positive rate, or the recall"),
    y: figure("The recall, or the precision"),
  },
  needs: { points },
  build: ({ points }) => curvesOf(points),
});

export const importances = table({
  name: "importances",
  description: "Each feature's share in the forest's splits",
  key: ["feature"],
  orderBy: ["rank"],
  columns: { feature: field.text({ description: "A final number says how many months before" }), importance: figure() },
  needs: { training },
  async build(_frames, _context, models) {
    const { model, notes } = models.kept<Notes>("forest");
    const shares = await model.vector("featureImportances");
    const rows = featureNames(notes)
      .map((feature, at) => ({ feature, importance: (shares[at] ?? 0).toFixed(FIGURE.scale) }))
      .sort((a, b) => Number(b.importance) - Number(a.importance))
      .map((row, rank) => ({ ...row, rank }));
    return models.asFrame(rows, [
      { name: "feature", type: "string" },
      { name: "importance", type: AS_FIGURE },
      { name: "rank", type: "int" },
    ]);
  },
});
