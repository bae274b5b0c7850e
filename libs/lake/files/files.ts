import { counted, LakeDamage } from "#contract";
import { col, type DataFrame, type ExecuteOptions, type Field, lit, type SparkSession } from "#spark-connect";
import type { Place } from "#storage";
import { fingerprintOf, type ParquetFile, parquetFilesIn, rowsIn } from "./parquet-files.ts";
import { damaged } from "./records.ts";
import type { Parts, StoredRows, StoredTable } from "./stored-rows.ts";

declare const FRESH: unique symbol;
/** Only `write` gives these, so rows from a record cannot be read unchecked. */
export type FreshRows = StoredRows & { readonly [FRESH]: true };

interface WriteOptions extends ExecuteOptions {
  /** It is read only by its own job, so time matters more than size. */
  isWorkingCopy?: boolean;
}

/** Delta takes these files as they are, and every reader knows this codec. */
const PORTABLE = { compression: "snappy" };
/** For Sail, whose defaults make smaller files in a third more time. */
const QUICK_TO_WRITE = { ...PORTABLE, dictionary_enabled: false, statistics_enabled: "none" };

/** The lake's folder, as this process and as the engine reach it. */
export class LakeFiles {
  /** The names of the files that each session has opened, by folder. */
  private readonly opened = new WeakMap<SparkSession, Map<string, string[]>>();

  constructor(
    private readonly root: Place,
    private readonly engineRoot: Place,
  ) {}

  at(...parts: string[]): Place {
    return this.root.child(...parts);
  }

  enginePath(...parts: string[]): string {
    return this.engineRoot.child(...parts).location;
  }

  async write(frame: DataFrame, folder: string, { isWorkingCopy, ...options }: WriteOptions = {}): Promise<FreshRows> {
    const writer = frame.write.options(isWorkingCopy ? QUICK_TO_WRITE : PORTABLE);
    await writer.parquet(this.enginePath(folder), options);
    const files = await parquetFilesIn(this.at(folder));
    // Asking the engine has it analyse the whole plan a second time.
    const inFooter = files[0]?.fields;
    const fields = inFooter?.every(({ type }) => type !== "unsupported") ? inFooter : await frame.schema();
    return { folder, rows: rowsIn(files), fields, fingerprint: fingerprintOf(files) } as FreshRows;
  }

  /** For rows that the caller has just written. Those that a record names are opened instead. */
  read(spark: SparkSession, fresh: FreshRows): DataFrame {
    return scan(spark, fresh, [this.enginePath(fresh.folder)]);
  }

  /** Throws unless the files are still those that were written: an engine would take a lost one for no rows. */
  async filesOf({ folder, rows, fingerprint }: StoredRows): Promise<ParquetFile[]> {
    if (rows === 0) return [];
    const files = await parquetFilesIn(this.at(folder));
    if (rowsIn(files) !== rows)
      throw damaged(this.at(folder), `it had ${counted(rows, "row")}, and now has ${rowsIn(files)}`);
    if (fingerprint && fingerprint !== fingerprintOf(files))
      throw damaged(this.at(folder), "its files are not those that were written");
    return files;
  }

  /** For rows that it is better to do without than to stop for. */
  async isWhole(stored: StoredRows): Promise<boolean> {
    return this.filesOf(stored).then(
      () => true,
      (error: unknown) => (error instanceof LakeDamage ? false : Promise.reject(error)),
    );
  }

  /** With `parts`, only their rows, where the rows have the column that tells. */
  async open(spark: SparkSession, stored: StoredRows, parts?: Parts): Promise<DataFrame> {
    const names = (await this.filesOf(stored)).map(({ name }) => name);
    if (names.length > 0) this.opened.set(spark, (this.opened.get(spark) ?? new Map()).set(stored.folder, names));
    // Named one by one, so that no stray file is read.
    const rows = scan(
      spark,
      stored,
      names.map((name) => this.enginePath(stored.folder, name)),
    );
    const isInParts = parts && stored.fields.some(({ name }) => name === parts.column);
    return isInParts ? rows.filter(col(parts.column).isin(parts.values)) : rows;
  }

  /** Exactly these columns. Those that the table has gained since this job wrote it are empty. */
  async openColumns(
    spark: SparkSession,
    stored: StoredTable,
    wanted: readonly Field[],
    parts?: Parts,
  ): Promise<DataFrame> {
    return (await this.open(spark, stored, parts)).select(
      ...wanted.map(({ name, type }) => (stored.columns.includes(name) ? col(name) : lit(null).cast(type).alias(name))),
    );
  }

  /** Call it before a session's results count. Sail takes a file that goes after it was opened for an empty one. */
  async requireNoneLost(spark: SparkSession): Promise<void> {
    const checks = [...(this.opened.get(spark) ?? [])].map(async ([folder, names]) => {
      const present = new Set(await this.at(folder).names(/./));
      if (!names.every((name) => present.has(name))) throw damaged(this.at(folder), "a file went while it was read");
    });
    await Promise.all(checks);
  }

  /** For working copies. One that cannot be deleted must not fail the work that it served, and is left to `prune`. */
  async discard(...parts: string[]): Promise<void> {
    await this.at(...parts)
      .remove()
      .catch(() => {});
  }
}

/** No rows are an empty plan, which lets the engine drop every join and scan that depends on them. */
function scan(spark: SparkSession, { rows, fields }: StoredRows, paths: string[]): DataFrame {
  if (rows === 0) return spark.createDataFrame([], fields);
  // Selected, since Sail cannot plan a filter over a union of four or more bare scans.
  return spark.read
    .schema(fields)
    .parquet(...paths)
    .select(...fields.map(({ name }) => col(name)));
}
