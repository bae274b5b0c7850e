import { counted, JobFailure, type Period, step, withoutQuarantined } from "#definition";
import { col, count, type DataFrame, lit, unionAll, when } from "#spark-connect";
import { monthOf } from "../months.ts";
import { deliveredOnce, deliveriesStep } from "../reconciliation/delivered.ts";
import { AS_FIGURE } from "../repeatable.ts";
import { assembled, fitForest, fitPlaces, predict } from "./forest.ts";
import { movements, quarantined, type Run } from "./request.ts";
import { bestThreshold, FOLDS, operatingPoints, partOf, TEST } from "./rules/evaluation.ts";
import { activityOf, featuresBefore, monthsOf, outcomesOf, type Settings } from "./rules/features.ts";
import { historyOf } from "./rules/history.ts";

/** Stored with the forest. */
export interface Notes extends Settings {
  threshold: string;
  /** Whose labels it learnt from. */
  period: string;
}

const MIN_CUSTOMERS = 50;
const FOREST_CLASS = "classification.RandomForestClassificationModel";

export const activity = step({
  name: "activity",
  description: "Each customer's sums, by month of posting and month of invoice",
  needs: { counting: deliveredOnce(withoutQuarantined(movements, quarantined), deliveriesStep(movements)) },
  build: ({ counting }) => activityOf(counting),
});

export const settings = step({
  name: "settings",
  description:
    "The months of history, minPayment and label in use: the stored model's, or the params' as far as the movements reach",
  needs: { activity },
  async build({ activity }, { period, params }: Run, models) {
    const { model, history, label, minPayment } = params;
    if (model) await Promise.all(["forest", "places"].map((name) => models.adopt(name, model)));
    const stored = model ? models.kept<Notes>("forest").notes : undefined;
    if (stored && stored.period > period.name) {
      const problem = `That model learnt from ${stored.period}, so it already knows what follows ${period.name}.`;
      throw new JobFailure("no_model", `${problem} Give the job of this period or an earlier one.`);
    }
    const posted = (await monthsOf(activity).collect()).map((row) => ({
      ago: monthOf(period) - Number(row.posted),
      hasBill: row.has_bill === 1,
      hasPayment: row.has_payment === 1,
    }));
    const chosen = {
      minPayment: stored?.minPayment ?? String(minPayment),
      label: stored?.label ?? label,
      ...historyOf(posted, period.name, stored?.months ?? history, stored !== undefined),
      hasPayments: posted.some(({ ago, hasPayment }) => ago === 0 && hasPayment),
    };
    const types = { months: "int", emptyMonths: "int", hasPayments: "boolean", minPayment: "string", label: "string" };
    return models.asFrame(
      [chosen],
      Object.entries(types).map(([name, type]) => ({ name, type })),
    );
  },
});

async function read(frame: DataFrame): Promise<Settings> {
  return (await frame.select("months", "minPayment", "label").first()) as unknown as Settings;
}

const outcomes = step({
  name: "outcomes",
  description: "The label of each customer billed in the period, and what it was when they were last billed",
  needs: { activity, settings },
  build: async ({ activity, settings }, { period }) => outcomesOf(activity, monthOf(period), await read(settings)),
});

const examples = step({
  name: "examples",
  description: "Those customers' features, from before the period, and their fold or the test part",
  needs: { activity, settings, outcomes },
  build: async ({ activity, settings, outcomes }, { period, params }: Run) =>
    featuresBefore(activity, monthOf(period), await read(settings))
      .join(params.model ? outcomes.limit(0) : outcomes, ["customer"], "inner")
      .withColumn("part", partOf(col("customer"))),
});

export const upcoming = step({
  name: "upcoming",
  description: "Every customer's features for the month after the period",
  needs: { activity, settings },
  build: async ({ activity, settings }, { period }) =>
    featuresBefore(activity, monthOf(period) + 1, await read(settings)),
});

const validation = step({
  name: "cross_validation",
  description: "Each fold's probabilities, from a forest of the other two",
  needs: { examples, settings },
  async build({ examples, settings }, { period, params }: Run, models) {
    if (params.model) return noPredictions(examples);
    await requireBothClasses(examples, period);
    const training = examples.filter(col("part").neq(TEST));
    const { model: places, bins } = await fitPlaces(models, training);
    await models.keep("places", "feature.StringIndexerModel", places, { bins });
    const rows = assembled(models, training, places, await read(settings));
    const folds = FOLDS.map(async (fold) => {
      const forest = await fitForest(models, rows.filter(col("part").neq(fold)), bins);
      return predict(forest, rows.filter(col("part").eq(fold)), "up_to_date", "was_up_to_date");
    });
    return unionAll(await Promise.all(folds)).withColumn("split", lit("cv"));
  },
});

export const training = step({
  name: "training",
  description:
    "The folds' best threshold, and the probabilities that a forest of all three gives them and the test part",
  needs: { examples, settings, validation },
  async build({ examples, settings, validation }, { period, params }: Run, models) {
    if (params.model) return validation;
    const threshold = String((await bestThreshold(operatingPoints(validation)).first())?.threshold);
    const notes: Notes = { ...(await read(settings)), threshold, period: period.name };
    const {
      model: places,
      notes: { bins },
    } = models.kept<{ bins: number }>("places");
    const rows = assembled(models, examples, places, notes).withColumn(
      "split",
      when(col("part").eq(TEST), "test").otherwise("train"),
    );
    const forest = await fitForest(models, rows.filter(col("part").neq(TEST)), bins);
    await models.keep("forest", FOREST_CLASS, forest, notes);
    return predict(forest, rows, "up_to_date", "was_up_to_date", "split").unionByName(validation);
  },
});

/** With a stored model nothing is trained, and these steps have no rows. */
function noPredictions(examples: DataFrame): DataFrame {
  return examples.select(
    "up_to_date",
    "was_up_to_date",
    lit("").alias("split"),
    lit(0).cast(AS_FIGURE).alias("probability"),
  );
}

async function requireBothClasses(examples: DataFrame, { name }: Period): Promise<void> {
  const groups = await examples.groupBy("part", "up_to_date").agg(count().alias("customers")).collect();
  const countOf = (isUpToDate: boolean): number =>
    groups.reduce((total, group) => total + (group.up_to_date === isUpToDate ? Number(group.customers) : 0), 0);
  const [good, bad] = [countOf(true), countOf(false)];
  const found = `${counted(good + bad, "customer")} billed both in ${name} and before`;
  if (good + bad < MIN_CUSTOMERS) {
    throw new JobFailure(
      "too_few_rows",
      `Training needs ${MIN_CUSTOMERS} customers, and found ${found}. Check the period and the files.`,
    );
  }
  if (good === 0 || bad === 0) {
    const remedy = "Check that the month's RECA files are all there, or try the other `label`.";
    throw new JobFailure(
      "one_class",
      `Of the ${found}, ${good === 0 ? "none" : "every one"} is up to date, so there is nothing to learn. ${remedy}`,
    );
  }
  if (groups.length < 2 * (FOLDS.length + 1)) {
    const rare = good < bad ? `${good} up to date` : `${bad} late`;
    throw new JobFailure(
      "too_few_rows",
      `Of the ${found}, only ${rare} cannot be shared among three folds and a test part. Give more customers.`,
    );
  }
}
