import type { DataFrame, Field, LocalRow, MachineLearning, MlParams, Model } from "#spark-connect";

export interface KeptModel<Notes> {
  model: Model;
  notes: Notes;
}

/** MLlib, for the steps and tables of a job type that `needsMllib`. Every model is released when the attempt ends. */
export interface Models extends Pick<MachineLearning, "transform" | "evaluate"> {
  fit(estimator: string, params: MlParams, rows: DataFrame): Promise<Model>;
  /** Stores a model with the job, with any JSON that is needed to use it. `modelClass` is as in `clustering.KMeansModel`. */
  keep(name: string, modelClass: string, model: Model, notes?: unknown): Promise<void>;
  /** One that this job has kept, in a step that the caller needs. */
  kept<Notes>(name: string): KeptModel<Notes>;
  /** Keeps the model of that name that another job of this book and type stored. */
  adopt(name: string, jobId: string): Promise<void>;
  /** A few figures, such as a model's attributes, as rows. */
  asFrame(rows: readonly LocalRow[], fields: readonly Field[]): DataFrame;
}
