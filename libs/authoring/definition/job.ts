import type { z } from "zod";
import { closedObject, unknownName } from "#contract";
import type { DataFrame, SparkSession } from "#spark-connect";
import { CARRYING_STEPS, type Carried, faultOfCarrying, isCarried, isCounted, LATE_TABLE } from "./carrying.ts";
import type { Explainer } from "./explainer.ts";
import { nodesBehind } from "./graph.ts";
import type { Check, Input, Node, Published, Quarantine, Query, Table, View, WarningRule } from "./nodes.ts";
import { faultOfPayees, type Payees } from "./payees.ts";
import type { ReportSpec } from "./report.ts";
import { type Shape, validated } from "./validate.ts";

export interface SampleOptions {
  /** A multiple of the default size. */
  scale: number;
  seed: number;
}

export interface JobSpec<Params = unknown> {
  type: string;
  description?: string;
  /** The results. The inputs and steps that they need are found from them. */
  tables: readonly Table[];
  /** From `params`. None unless given. */
  params?: z.ZodType<Params>;
  checks?: readonly Check[];
  warnings?: readonly WarningRule[];
  /** Each gives one row, whose columns become the status's `summary`. */
  summary?: readonly View[];
  /** Each gives one row of totals, which are compared with earlier periods'. Those of `summary` unless given. */
  watched?: readonly View[];
  payees?: Payees;
  /** A row of any other table is explained by its columns' descriptions. */
  explainers?: readonly Explainer[];
  /** From `report`. Without one, the report has the summary and the headline tables. */
  report?: ReportSpec;
  /** Only to give their order. */
  inputs?: readonly Input[];
  /** The small tables that answer the job's question, which the command line prints. The last unless given. */
  headline?: readonly Table[];
  /** It fits or applies models, which only Apache Spark can. Its steps and tables then get `Models`. */
  needsMllib?: boolean;
  /** For `cuadre generate`: each input's rows, by its name. */
  sample?: { period: string; generate(spark: SparkSession, options: SampleOptions): Record<string, DataFrame> };
  /**
   * The text columns to encrypt, in every step and table that has one of that name. Without a key, the job fails if that
   * `isRequired`, and otherwise warns.
   */
  encrypts?(params: Params): { columns: readonly string[]; isRequired?: boolean };
  /** Where a run replaces only some of its period: the column, in every table, and the values that it replaces. */
  publishedInParts?: { column: string; parts(params: Params): readonly string[] };
  /** State to carry that no table or check needs. */
  carries?: readonly Carried[];
  /**
   * A later period is stale once the rows that it read with `published` have changed. To be more exact, give a view with
   * a column `period`: those that no longer follow from the ones before. Its `published` nodes hold every period.
   */
  stalePeriods?: View;
}

type Completed = "description" | "params" | "checks" | "warnings" | "summary" | "inputs" | "headline";
export type JobDefinition<Params = unknown> = JobSpec<Params> &
  Required<Pick<JobSpec<Params>, Completed>> & {
    /** Without one, any bad row fails the job. */
    quarantine?: Quarantine;
  };

export const QUARANTINE_TABLE = "quarantine";

/** Names become folders in the lake, and may not clash with the pipeline's own. */
const SAFE_NAME = /^[a-z][a-z0-9_]*$/;
const RESERVED_NAME = /^(quarantine|scratch|bad_data|checks|publish|check_\d+)$/;
const RESERVED_COLUMN = /^(period$|job_id$|_)/i;

const JOB: Shape = {
  type: "a text",
  tables: "a list",
  "description?": "a text",
  "encrypts?": "a function",
  "needsMllib?": "true or false",
  ...Object.fromEntries(
    ["inputs?", "checks?", "warnings?", "summary?", "watched?", "explainers?", "headline?", "carries?"].map((name) => [
      name,
      "a list",
    ]),
  ),
  ...Object.fromEntries(
    ["params?", "sample?", "publishedInParts?", "stalePeriods?", "payees?", "report?"].map((name) => [
      name,
      "an object",
    ]),
  ),
};

/** A job type's params, each with its zod schema. An unknown one is refused with the nearest valid name. */
export function params<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  return closedObject("param", shape) as z.ZodType<z.output<z.ZodObject<Shape>>>;
}

/** Every node of a job type, whatever a request switches off. */
export function nodesOf<Params>(spec: JobSpec<Params>): Node[] {
  const { inputs, tables, carries, checks, warnings, summary, watched, report } = spec;
  return nodesBehind(
    [inputs, tables, carries, checks, warnings, summary, watched, report?.steps].flatMap<Node | Query>(
      (some) => some ?? [],
    ),
  );
}

export function carries<Params>(spec: JobSpec<Params>): boolean {
  return nodesOf(spec).some((node) => isCounted(node) || isCarried(node));
}

/** The names of its results, and of those that the pipeline may add to them. */
export function tableNamesOf<Params>(spec: JobSpec<Params>): string[] {
  const late = nodesOf(spec).some(isCounted) ? [LATE_TABLE] : [];
  return [...spec.tables.map(({ name }) => name), ...late, QUARANTINE_TABLE];
}

function faultOfEarlierPeriods<Params>(spec: JobSpec<Params>, nodes: readonly Node[]): string | undefined {
  const written = nodes.flatMap((node) => (node.kind === "step" || node.kind === "table" ? node.name : []));
  const known = [...new Set([...written, ...tableNamesOf(spec)])];
  // A misspelt name would read as a history with no rows.
  const unknown = [...nodes, ...nodesBehind(spec.stalePeriods ? [spec.stalePeriods] : [])].find(
    (node): node is Published => node.kind === "published" && !known.includes(node.name) && node.name !== "corrections",
  );
  if (unknown)
    return `published("${unknown.name}"): ${unknownName("table or step", unknown.name, known).replace(/\.$/, "")}`;
  if (!carries(spec)) return undefined;
  if (spec.encrypts || spec.publishedInParts) return "one that encrypts, or is published in parts, cannot carry";
  const taken = written.find((name) => [LATE_TABLE, ...Object.values(CARRYING_STEPS)].includes(name));
  return taken && `the name "${taken}" is reserved`;
}

/** Completes a job type, and throws a TypeError where it could not run, or could publish part of a unit's data. */
export function defineJob<Params>(spec: JobSpec<Params>): JobDefinition<Params> {
  const { type, tables, checks = [], warnings = [], summary = [] } = validated("defineJob", spec, JOB);
  const nodes = nodesOf(spec);
  const inputs = nodes.filter((node) => node.kind === "input");
  const [quarantine, another] = nodes.filter((node) => node.kind === "quarantine");
  const refuse = (problem: string): never => {
    throw new TypeError(`The job type ${type}: ${problem}.`);
  };

  for (const name of [
    type,
    ...nodes.flatMap((node) => ("name" in node && node.kind !== "published" ? [node.name] : [])),
  ]) {
    if (!SAFE_NAME.test(name ?? "")) refuse(`"${name}" must be lower-case letters, digits and underscores`);
    if (RESERVED_NAME.test(name)) refuse(`the name "${name}" is reserved`);
  }
  if (tables.length === 0 || inputs.length === 0) refuse("it needs a table, and an input behind that");
  if (spec.params && !spec.params.safeParse) refuse("params must be made with params({ … })");
  if (another) refuse("it can have only one quarantine");
  for (const { name, key, columns } of [...inputs, ...tables]) {
    if (key.length === 0) refuse(`${name} needs a key: the columns that name one of its rows`);
    const stranger = key.find((column) => !(column in columns));
    if (stranger) refuse(`the key of ${name} names "${stranger}", which is not one of its columns`);
  }
  for (const table of nodes.filter((node) => node.kind === "table")) {
    const isResult = tables.includes(table);
    if (!isResult && !isCarried(table)) refuse(`${table.name} is missing from \`tables\`. List it, or make it a step`);
    const reserved = Object.keys(table.columns).find((column) => RESERVED_COLUMN.test(column));
    if (reserved) refuse(`${table.name} cannot have a column named "${reserved}"`);
    // The pipeline keeps a quarantined unit's state as it was, where it can tell the unit.
    const tellsUnit = !isResult && quarantine?.unit.key.every((name) => name in table.columns);
    if (quarantine && !tellsUnit && !nodesBehind([table]).includes(quarantine)) {
      refuse(`${table.name} would hold quarantined units. Build it from \`withoutQuarantined(input, quarantine)\``);
    }
  }
  const fault =
    (spec.payees && faultOfPayees(spec.payees, tables)) ??
    faultOfEarlierPeriods(spec, nodes) ??
    faultOfCarrying(nodes, quarantine?.unit);
  if (fault) refuse(fault);
  const defaults = { description: "", params: params({}) as z.ZodType<Params>, headline: tables.slice(-1) };
  return { ...defaults, ...spec, checks, warnings, summary, inputs, quarantine };
}
