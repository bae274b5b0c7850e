import { type DataFrame, type Field, lit, type SparkSession, unionAll } from "#spark-connect";
import type { LakeFiles } from "../files/files.ts";
import type { StoredTable } from "../files/stored-rows.ts";
import type { Publication } from "./entries.ts";
import type { History } from "./history.ts";

/** One table of one period, as its readers see it. */
export class PeriodRows {
  private constructor(
    private readonly history: History,
    private readonly name: string,
    readonly latest: Publication,
    /** The table as the period last had it, even if it has since been emptied. */
    readonly shape: StoredTable,
  ) {}

  /** Undefined where no job of the period ever built the table. */
  static of(history: History, period: string, name: string): PeriodRows | undefined {
    const publications = history.of(period);
    const shape = publications.findLast(({ tables }) => Object.hasOwn(tables, name))?.tables[name];
    return shape && new PeriodRows(history, name, publications.at(-1) as Publication, shape);
  }

  /** Undefined where the latest publication did not build the table. */
  get own(): StoredTable | undefined {
    return this.latest.tables[this.name];
  }

  /** With those that the table has gained in other periods, which are empty in this one. */
  get fields(): Field[] {
    return this.history.fieldsOf(this.name);
  }

  /** Its files have an unpublished column, such as a rule's working, under a name that the table has gained since. */
  get hidesColumn(): boolean {
    const { fields = [], columns = [] } = this.own ?? {};
    const published = this.fields.map(({ name }) => name.toLowerCase());
    return fields.some(({ name }) => !columns.includes(name) && published.includes(name.toLowerCase()));
  }

  /** Those that the latest publication replaced, unless it replaced the table's whole period. */
  get parts(): Publication["parts"] {
    const { parts } = this.latest;
    return parts && this.shape.columns.includes(parts.column) ? parts : undefined;
  }

  /** The published columns, `period` and `job_id`: of all that is in force, or only of the latest publication. */
  async open(files: LakeFiles, spark: SparkSession, { onlyLatest = false } = {}): Promise<DataFrame> {
    const { history, name, latest, shape, fields } = this;
    const sources = onlyLatest || !this.parts ? [latest] : history.inForce(latest.period);
    const frames = sources.map(async ({ tables, parts, period, jobId }) => {
      // A table that an earlier job of the period wrote and this one did not must not keep the old rows.
      const rows = await files.openColumns(spark, tables[name] ?? { ...shape, rows: 0 }, fields, parts);
      return rows.withColumns({ period: lit(period), job_id: lit(jobId) });
    });
    return unionAll(await Promise.all(frames));
  }
}
