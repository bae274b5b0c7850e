import type { z } from "zod";
import type { DataFrame, SparkSession } from "#spark-connect";
import type { Check, Input, Quarantine, Table, View, WarningRule } from "./nodes.ts";

export interface SampleOptions {
  /** A multiple of the default size. */
  scale: number;
  seed: number;
}

export interface JobDefinition<Params = unknown> {
  type: string;
  description: string;
  inputs: readonly Input[];
  params: z.ZodType<Params>;
  tables: readonly Table[];
  checks: readonly Check[];
  warnings?: readonly WarningRule[];
  /** Without it, any bad row fails the job. */
  quarantine?: Quarantine;
  /** Each gives one row, whose columns become the status's `summary`. */
  summary?: readonly View[];
  /** Where a run replaces only some of its period: the column, in every table, and the values that it replaces. */
  publishedInParts?: { column: string; parts(params: Params): readonly string[] };
  /**
   * A column `period`: the published periods that no longer follow from those before them. It runs when a period is
   * published that has later ones, and its `published` nodes then hold every period.
   */
  stalePeriods?: View;
  sample: {
    period: string;
    generate(spark: SparkSession, options: SampleOptions): Record<string, DataFrame>;
  };
  /** The small tables that answer the job's question, which the command line prints. */
  headline: readonly Table[];
}

export const QUARANTINE_TABLE = "quarantine";

/** Names become folders in the lake, and may not clash with the pipeline's own. */
const SAFE_NAME = /^[a-z][a-z0-9_]*$/;

export function defineJob<Params>(definition: JobDefinition<Params>): JobDefinition<Params> {
  const { type, inputs, tables } = definition;
  for (const name of [type, ...[...inputs, ...tables].map((node) => node.name)]) {
    if (!SAFE_NAME.test(name)) throw new TypeError(`"${name}" must be lower-case letters, digits and underscores.`);
  }
  if (tables.some(({ name }) => name === QUARANTINE_TABLE)) throw new TypeError(`"${QUARANTINE_TABLE}" is reserved.`);
  for (const { name, key, columns } of [...inputs, ...tables]) {
    const stranger = key.find((column) => !(column in columns));
    if (stranger)
      throw new TypeError(`The key of ${type}.${name} names "${stranger}", which is not one of its columns.`);
  }
  return definition;
}
