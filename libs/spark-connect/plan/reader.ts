import type { Executor } from "../transport/executor.ts";
import { DataFrame } from "./dataframe.ts";
import { type Field, quoteName, toDdl } from "./schema.ts";
import { type SourceOptions, withOptions } from "./writer.ts";

interface Source {
  format?: string;
  schema?: string;
  options?: Record<string, string>;
}

export class DataFrameReader {
  constructor(
    private readonly executor: Executor,
    private readonly source: Source = {},
  ) {}

  format(format: string): DataFrameReader {
    return new DataFrameReader(this.executor, { ...this.source, format });
  }

  schema(fields: readonly Field[]): DataFrameReader {
    return new DataFrameReader(this.executor, { ...this.source, schema: toDdl(fields) });
  }

  option(name: string, value: SourceOptions[string]): DataFrameReader {
    return this.options({ [name]: value });
  }

  options(options: SourceOptions): DataFrameReader {
    return new DataFrameReader(this.executor, withOptions(this.source, options));
  }

  /** As in Spark, a path that holds any of `{}[]*?\` is a pattern. */
  load(...paths: string[]): DataFrame {
    const readType = { case: "dataSource" as const, value: { ...this.source, paths } };
    return new DataFrame(this.executor, { case: "read", value: { readType } });
  }

  /** A table or view of the engine's catalog, as in `table("sales", "invoices")`. */
  table(...nameParts: string[]): DataFrame {
    const value = { unparsedIdentifier: nameParts.map(quoteName).join("."), options: this.source.options };
    return new DataFrame(this.executor, { case: "read", value: { readType: { case: "namedTable", value } } });
  }

  csv(...paths: string[]): DataFrame {
    return this.format("csv").load(...paths);
  }

  parquet(...paths: string[]): DataFrame {
    return this.format("parquet").load(...paths);
  }
}
