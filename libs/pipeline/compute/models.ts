import { join } from "node:path";
import { JobFailure } from "#contract";
import type { KeptModel, Models } from "#definition";
import type { Workspace } from "./workspace.ts";

export function noMllib(type: string, engine: string): string {
  const remedy =
    "Leave the engine unset, and Apache Spark is started for it; or give spark, or a Spark cluster's sc:// URL.";
  return `${type} needs Spark's MLlib, which ${engine} does not have. ${remedy}`;
}

/** They live in the attempt's session, and go with it, whoever stops that. */
export function modelsOf({ spark, lake, folder, tracker }: Workspace): Models {
  const { ml } = spark;
  const kept = new Map<string, KeptModel<unknown>>();

  const keep: Models["keep"] = async (name, modelClass, model, notes) => {
    if (!/^\w+$/.test(name)) throw new TypeError(`"${name}" cannot name a model. Use letters, digits and underscores.`);
    const stored = { folder: join(folder, `${name}.model`), modelClass, notes };
    await model.save(lake.files.enginePath(stored.folder));
    tracker.record.models = { ...tracker.record.models, [name]: stored };
    kept.set(name, { model, notes });
  };

  return {
    keep,
    transform: ml.transform.bind(ml),
    evaluate: ml.evaluate.bind(ml),
    asFrame: spark.createDataFrame.bind(spark),
    async fit(estimator, params, rows) {
      const model = await ml.fit(estimator, params, rows);
      if (model.warning) tracker.warn({ code: "model", message: model.warning, count: 1 });
      return model;
    },
    kept<Notes>(name: string) {
      if (!kept.has(name)) throw new TypeError(`No model ${name} has been kept yet. Need the step that keeps it.`);
      return kept.get(name) as KeptModel<Notes>;
    },
    // It is stored again, so that pruning the other job takes nothing from this one.
    async adopt(name, jobId) {
      const { book, type } = tracker.status;
      const other = await lake.jobs.find(jobId);
      const isUsable = other?.status.book === book && other.status.type === type && other.status.state === "succeeded";
      const stored = isUsable ? other.models?.[name] : undefined;
      if (!stored)
        throw new JobFailure(
          "no_model",
          `${jobId} is not a ${type} job that succeeded in the book "${book}". Give the id of one.`,
        );
      if (other?.status.prunedAt)
        throw new JobFailure("no_model", `The model of job ${jobId} was pruned. Give a published job's.`);
      await keep(
        name,
        stored.modelClass,
        await ml.load(stored.modelClass, lake.files.enginePath(stored.folder)),
        stored.notes,
      );
    },
  };
}
