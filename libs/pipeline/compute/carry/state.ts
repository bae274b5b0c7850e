import { JobFailure, periodOf } from "#contract";
import { type Carried, schemaOf } from "#definition";
import type { StoredRows } from "#lake";
import { col, type DataFrame, lit, max, unionAll, Window } from "#spark-connect";
import { absentColumns } from "../absent-columns.ts";
import { buildOnPublished } from "../earlier-periods.ts";
import { type BookAccess, type BookJob, formerRecord, handedOn } from "./book-jobs.ts";

export const HISTORY_NEEDED = "history_needed";

/** What one job handed on. One from before the state was carried has nothing `stored`. */
interface Closing {
  job: BookJob;
  params: Record<string, unknown>;
  stored?: StoredRows;
}

/** A book's state, as some of its jobs left it. */
export class CarriedState {
  /** The period of a job from before the state was carried, where its files do not tell the state. */
  unknownAt?: string;
  private former?: DataFrame;

  private constructor(
    private readonly node: Carried,
    /** Those that still count, oldest first: the last one or, where only what moved is stored, all. */
    readonly closings: Closing[],
    private readonly access: BookAccess,
  ) {}

  /** `jobs` are in order of period. */
  static async of(node: Carried, jobs: readonly BookJob[], access: BookAccess): Promise<CarriedState> {
    const all: Closing[] = [];
    for (const job of jobs.toReversed()) {
      if (!node.carry.within && all[0]?.stored && all.length === 1) break;
      const stored = job.steps[handedOn.state(node.name)];
      const params = stored?.carried?.params ?? (await formerRecord(job, node, access))?.status.manifest.request.params;
      if (params) all.unshift({ job, params, stored });
    }
    const state = new CarriedState(node, node.carry.within ? all : all.slice(-1), access);
    await state.readFormer(all.filter(({ stored }) => !stored));
    return state;
  }

  /** Its columns and `period`. With `units`, only their rows. */
  async rows(units?: DataFrame): Promise<DataFrame> {
    const { node, closings, former } = this;
    const { lake, spark } = this.access;
    const fields = [...schemaOf(node.columns), { name: "period", type: "string" }];
    const frames = closings.flatMap(({ job, stored }) =>
      stored
        ? lake.files
            .open(spark, stored)
            .then((rows) => rows.withColumns({ ...absentColumns(node.columns, stored), period: lit(job.period) }))
        : [],
    );
    const all = [...(await Promise.all(frames)), ...(former ? [former] : [])];
    if (all.length === 0) return spark.createDataFrame([], fields);
    const rows = unionAll(
      all.map((one) => one.select(...fields.map(({ name, type }) => col(name).cast(type).alias(name)))),
    );
    const on = node.carry.within?.on;
    if (!on) return rows;
    return (units ? rows.join(units, on, "semi") : rows)
      .withColumn("_latest", max("period").over(Window.partitionBy(...on)))
      .filter(col("period").eq(col("_latest")))
      .drop("_latest");
  }

  private async readFormer(formers: Closing[]): Promise<void> {
    const { formerly, within } = this.node.carry;
    const last = formers.at(-1);
    if (!last) return;
    const { period } = last.job;
    const jobs = formers.map(({ job }) => job);
    const context = { period: periodOf(period), params: last.params, publishedPeriods: jobs.map((job) => job.period) };
    const rows = await (formerly && buildOnPublished(formerly, context, jobs, this.access))?.catch((error: unknown) => {
      if (!(error instanceof JobFailure && error.code === HISTORY_NEEDED)) throw error;
    });
    if (rows) this.former = within ? rows : rows.filter(col("period").eq(period));
    else if (!this.closings.some(({ job, stored }) => job.period > period && stored?.carried?.opening === "inputs"))
      this.unknownAt = period;
  }
}

/** The params that shape a state, as it is stored with them. */
export function fixedParamsOf({ carry }: Carried, params: unknown): Record<string, unknown> {
  return Object.fromEntries(Object.keys(carry.fixedParams ?? {}).map((name) => [name, Object(params)[name] ?? null]));
}

/** The first of these params that may not follow the earlier ones, with both values. */
export function changedParam(
  node: Carried,
  earlier: unknown,
  later: unknown,
): [name: string, then: unknown, now: unknown] | undefined {
  const [then, now] = [fixedParamsOf(node, earlier), fixedParamsOf(node, later)];
  const [name] =
    Object.entries(node.carry.fixedParams ?? {}).find(([param, rule]) =>
      rule === "same"
        ? JSON.stringify(then[param]) !== JSON.stringify(now[param])
        : then[param] !== null && (now[param] === null || (now[param] as string) < (then[param] as string)),
    ) ?? [];
  return name === undefined ? undefined : [name, then[name], now[name]];
}
