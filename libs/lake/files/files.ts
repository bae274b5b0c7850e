import { readParquetFooter } from "#engine";
import { col, type DataFrame, type ExecuteOptions, type Field, lit, type SparkSession } from "#spark-connect";
import type { Place } from "#storage";
import type { Parts, StoredRows, StoredTable } from "./stored-rows.ts";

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

  async write(frame: DataFrame, folder: string, { isWorkingCopy, ...options }: WriteOptions = {}): Promise<StoredRows> {
    const writer = frame.write.options(isWorkingCopy ? QUICK_TO_WRITE : PORTABLE);
    const [fields] = await Promise.all([frame.schema(), writer.parquet(this.enginePath(folder), options)]);
    return { folder, rows: (await this.partsOf(folder)).reduce((total, part) => total + part.rows, 0), fields };
  }

  /** The Parquet files that an engine wrote there. */
  async partsOf(folder: string): Promise<{ file: Place; bytes: number; rows: number }[]> {
    const parts = [];
    for (const name of await this.at(folder).names(/^[^._].*\.parquet$/)) {
      const file = this.at(folder, name);
      const bytes = (await file.facts())?.bytes ?? 0;
      parts.push({ file, bytes, rows: (await readParquetFooter(file, bytes)).rows });
    }
    return parts;
  }

  /** No rows come back as an empty plan, which lets the engine drop every join and scan that depends on them. */
  read(spark: SparkSession, { folder, rows, fields }: StoredRows): DataFrame {
    return rows === 0 ? spark.createDataFrame([], fields) : spark.read.schema(fields).parquet(this.enginePath(folder));
  }

  /** Only the rows of these parts, where they have the column that tells. */
  readParts(spark: SparkSession, stored: StoredRows, parts?: Parts): DataFrame {
    const rows = this.read(spark, stored);
    const isInParts = parts && stored.fields.some(({ name }) => name === parts.column);
    return isInParts ? rows.filter(col(parts.column).isin(parts.values)) : rows;
  }

  /** Exactly these columns. Those that the table has gained since this job wrote it are empty. */
  readColumns(spark: SparkSession, stored: StoredTable, wanted: readonly Field[], parts?: Parts): DataFrame {
    return this.readParts(spark, stored, parts).select(
      ...wanted.map(({ name, type }) => (stored.columns.includes(name) ? col(name) : lit(null).cast(type).alias(name))),
    );
  }
}
