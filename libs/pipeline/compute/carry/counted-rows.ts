import { type CountedInput, historyKindOf, nodesOf, QUARANTINE_TABLE } from "#definition";
import { FILE_NUMBER } from "#inputs";
import type { Counted, JobRecord, StoredRows } from "#lake";
import { broadcast, col, type DataFrame, lit, named, unionAll } from "#spark-connect";
import { keptRows } from "../kept-input.ts";
import { keyAsJson } from "../key-as-json.ts";
import { type BookAccess, type BookJob, formerRecord, handedOn } from "./book-jobs.ts";
import { Likeness } from "./likeness.ts";
import { isInMonths, monthOf, nameOfMonth } from "./months.ts";

export const COUNTED_IN = "counted_in";
export const FILE_ID = "_file_id";

/** What one job counted. */
interface Part {
  job: BookJob;
  stored: StoredRows;
  files: Counted["files"];
  /** Those that no later job has replaced. */
  months: string[];
  /** Its job ran before the input was counted, and merely kept its rows. */
  isFormer: boolean;
}

const FILE_FIELDS = [
  { name: "_job", type: "string" },
  { name: FILE_NUMBER, type: "int" },
  { name: "file", type: "string" },
  { name: FILE_ID, type: "string" },
];

/** The rows of one input that some of a book's jobs have counted. */
export class CountedRows {
  private parts: Part[] = [];
  /** The periods of jobs that counted rows and did not keep them. */
  private unkept: string[] = [];
  /** The last period whose job may have counted history that it did not keep. */
  private historyUnknownUntil = "";
  /** Whether no job has been given the history since one of those. */
  private lacksHistory = false;

  private constructor(
    readonly input: CountedInput,
    private readonly access: BookAccess,
  ) {}

  /** `jobs` are in order of period. */
  static async of(input: CountedInput, jobs: readonly BookJob[], access: BookAccess): Promise<CountedRows> {
    const book = new CountedRows(input, access);
    const kind = historyKindOf(input, nodesOf(access.definition));
    /** The last job from before the input was counted that was given a whole history, until a later one follows it. */
    let former: [BookJob, JobRecord] | undefined;
    for (const job of jobs) {
      const stored = job.steps[handedOn.counted(input.name)];
      if (stored?.counted) {
        const hasHistory = kind !== "none" && stored.counted.opening === "inputs";
        if (former && !hasHistory) await book.replaceAll(...former);
        if (hasHistory && kind === "whole" && (former || book.hasFormer)) book.forget();
        if (hasHistory) book.lacksHistory = false;
        book.add(job, stored, stored.counted);
        former = undefined;
        continue;
      }
      const record = await formerRecord(job, input, access);
      if (record && kind === "whole") former = [job, record];
      else if (record) book.addOwnMonth(job, record, kind === "by unit");
    }
    if (former) await book.replaceAll(...former);
    return book;
  }

  /** Of jobs that need not be in force, nor follow from each other. */
  static each(input: CountedInput, jobs: readonly BookJob[], access: BookAccess): CountedRows {
    const book = new CountedRows(input, access);
    for (const job of jobs) {
      const stored = job.steps[handedOn.counted(input.name)];
      if (stored?.counted) book.add(job, stored, { ...stored.counted, replaces: [] });
    }
    return book;
  }

  get months(): string[] {
    return [...new Set(this.parts.flatMap(({ months }) => months))].sort();
  }

  get hasFormer(): boolean {
    return this.parts.some(({ isFormer }) => isFormer) || this.historyUnknownUntil !== "";
  }

  get likeness(): Likeness {
    return new Likeness(this.input, this.hasFormer);
  }

  /** Whether it has every row that the book has counted. */
  get isComplete(): boolean {
    return !this.lacksHistory;
  }

  /** Whether a row of this month that it lacks is certain not to have been counted. */
  knows(month: string): boolean {
    if (this.unkept.includes(month)) return false;
    return month > this.historyUnknownUntil || this.parts.some(({ job, isFormer }) => isFormer && job.period === month);
  }

  /** The input's columns and `COUNTED_IN`: of these months, or of all. */
  async rows(months?: readonly string[]): Promise<DataFrame> {
    const { input, access } = this;
    const frames = this.parts.flatMap((part) => {
      const wanted = part.months.filter((month) => months?.includes(month) ?? true);
      return wanted.length === 0 || part.stored.rows === 0 ? [] : this.open(part, wanted);
    });
    if (frames.length > 0) return unionAll(await Promise.all(frames));
    const own = Object.entries(input.columns).map(([name, { sqlType }]) => ({ name, type: sqlType }));
    return access.spark.createDataFrame([], [...own, ...FILE_FIELDS.slice(0, 2), { name: COUNTED_IN, type: "string" }]);
  }

  /** All its rows that may share an id with these. A month that had none of their units is not read. */
  async rowsNear(given: DataFrame): Promise<DataFrame> {
    const { lake, spark } = this.access;
    const unitsOf = ({ job }: Part): StoredRows | undefined => job.steps[handedOn.units(this.input.name)];
    const listed = this.parts.flatMap((part) => {
      const stored = unitsOf(part);
      return stored
        ? lake.files.open(spark, stored).then((units) => units.withColumn(COUNTED_IN, lit(part.job.period)))
        : [];
    });
    const key = this.parts
      .map(unitsOf)
      .find(Boolean)
      ?.fields.map(({ name }) => name);
    if (!key || listed.length < 2) return this.rows();
    const units = unionAll(await Promise.all(listed)).join(given.select(...key).distinct(), key, "semi");
    const periods = (await units.select(COUNTED_IN).distinct().collect()).map((row) => row[COUNTED_IN]);
    const near = new CountedRows(this.input, this.access);
    near.parts = this.parts.filter((part) => !unitsOf(part) || periods.includes(part.job.period));
    return near.rows();
  }

  /** Adds `file` and `FILE_ID` to some of its rows. */
  readonly withFiles = (rows: DataFrame): DataFrame => {
    const files = this.parts.flatMap(({ job, files: own }) =>
      own.map(({ name, id }, number) => ({ _job: job.jobId, [FILE_NUMBER]: number, file: name, [FILE_ID]: id })),
    );
    const names = this.access.spark.createDataFrame(files, FILE_FIELDS);
    return rows.join(broadcast(names), ["_job", FILE_NUMBER], "left").drop("_job", FILE_NUMBER);
  };

  /** As job types and their explanations see them. */
  async asShown(): Promise<DataFrame> {
    return this.withFiles(await this.rows()).drop(FILE_ID);
  }

  private add(job: BookJob, stored: StoredRows, { files, months, replaces }: Counted): void {
    for (const part of this.parts) part.months = part.months.filter((month) => !replaces.includes(month));
    this.parts.push({ job, stored, files, months, isFormer: false });
  }

  private forget(): void {
    [this.parts, this.historyUnknownUntil, this.lacksHistory] = [[], "", false];
  }

  private addOwnMonth(job: BookJob, record: JobRecord, hadHistory: boolean): void {
    const part = this.keptBy(job, record);
    if (part) this.parts.push(part);
    else this.unkept.push(job.period);
    this.lacksHistory ||= !part;
    if (hadHistory) this.historyUnknownUntil = job.period;
  }

  /** Such a job was given the whole history, so what it kept is all that counts. */
  private async replaceAll(job: BookJob, record: JobRecord): Promise<void> {
    const part = this.keptBy(job, record);
    this.forget();
    if (!part) {
      [this.historyUnknownUntil, this.lacksHistory] = [job.period, true];
      return;
    }
    this.parts = [part];
    const months = await (await this.open(part)).select(monthOf(this.input).alias("month")).distinct().collect();
    part.months = months.map(({ month }) => nameOfMonth(month));
  }

  private keptBy(job: BookJob, { inputs, status }: JobRecord): Part | undefined {
    const stored = inputs?.[this.input.name];
    const read = status.manifest.inputs[this.input.name]?.files ?? [];
    const idOf = (name: string): string | null =>
      read.find((file) => file.name === name || file.name.endsWith(`/${name}`))?.sha256 ?? null;
    const files = stored?.files.map((name) => ({ name, id: idOf(name) })) ?? [];
    return stored && { job, stored, files, months: [job.period], isFormer: true };
  }

  private async open({ job, stored, files, isFormer }: Part, months?: readonly string[]): Promise<DataFrame> {
    const { input } = this;
    const { lake, spark } = this.access;
    let rows = keptRows(input, stored, await lake.files.open(spark, stored), files.length === 1 ? 0 : null);
    const setAside = isFormer && job.tables[QUARANTINE_TABLE];
    if (setAside) {
      const keys = (await lake.files.open(spark, setAside)).filter(col("input").eq(input.name));
      rows = rows.join(keys.select(col("key").alias("_key")), keyAsJson(input.key).eq(col("_key")), "anti");
    }
    const isWhole = !months || stored.counted?.months.every((month) => months.includes(month));
    return (isWhole ? rows : rows.filter(isInMonths(input, months))).select(
      ...Object.keys(input.columns),
      ...named({ _job: lit(job.jobId), [FILE_NUMBER]: col(FILE_NUMBER), [COUNTED_IN]: lit(job.period) }),
    );
  }
}
