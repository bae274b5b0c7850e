import { join } from "node:path";
import { readParquetFooter } from "#engine";
import type { DataFrame, ExecuteOptions, Field, SparkSession } from "#spark-connect";
import { namesIn } from "./records.ts";

/** Rows that a job wrote, as Parquet that never changes. */
export interface StoredRows {
  /** Relative to the lake, so that a lake can be moved. */
  folder: string;
  rows: number;
  fields: Field[];
}

export interface StoredTable extends StoredRows {
  /** The published columns among `fields`, in order. */
  columns: string[];
  orderBy: string[];
  partitionBy: string[];
}

/** The lake's folder, as this process and as the engine reach it. */
export class LakeFiles {
  constructor(
    private readonly root: string,
    private readonly engineRoot: string = root,
  ) {}

  path(...parts: string[]): string {
    return join(this.root, ...parts);
  }

  enginePath(...parts: string[]): string {
    return join(this.engineRoot, ...parts);
  }

  async write(frame: DataFrame, folder: string, options?: ExecuteOptions): Promise<StoredRows> {
    const [fields] = await Promise.all([frame.schema(), frame.write.parquet(this.enginePath(folder), options)]);
    let rows = 0;
    for (const name of await namesIn(this.path(folder), /^[^._].*\.parquet$/)) {
      rows += (await readParquetFooter(this.path(folder, name))).rows;
    }
    return { folder, rows, fields };
  }

  /** No rows come back as an empty plan, which lets the engine drop every join and scan that depends on them. */
  read(spark: SparkSession, { folder, rows, fields }: StoredRows): DataFrame {
    return rows === 0 ? spark.createDataFrame([], fields) : spark.read.schema(fields).parquet(this.enginePath(folder));
  }
}
