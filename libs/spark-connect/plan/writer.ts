import type { MessageInitShape } from "@bufbuild/protobuf";
import {
  WriteOperation_SaveTable_TableSaveMethod as SaveMethod,
  WriteOperation_SaveMode,
  type WriteOperationSchema,
} from "../gen/spark/connect/commands_pb.ts";
import type { Relation } from "../gen/spark/connect/relations_pb.ts";
import type { ExecuteOptions } from "../transport/execute.ts";
import type { Executor } from "../transport/executor.ts";
import { quoteName } from "./schema.ts";

const SAVE_MODES = {
  append: WriteOperation_SaveMode.APPEND,
  overwrite: WriteOperation_SaveMode.OVERWRITE,
  error: WriteOperation_SaveMode.ERROR_IF_EXISTS,
  ignore: WriteOperation_SaveMode.IGNORE,
};
export type SaveMode = keyof typeof SAVE_MODES;
export type SourceOptions = Readonly<Record<string, string | number | boolean>>;

type SaveType = MessageInitShape<typeof WriteOperationSchema>["saveType"];

interface Target {
  input: Relation;
  source?: string;
  mode?: WriteOperation_SaveMode;
  partitioningColumns?: string[];
  options?: Record<string, string>;
}

export class DataFrameWriter {
  constructor(
    private readonly executor: Executor,
    private readonly target: Target,
  ) {}

  format(source: string): DataFrameWriter {
    return new DataFrameWriter(this.executor, { ...this.target, source });
  }

  mode(mode: SaveMode): DataFrameWriter {
    return new DataFrameWriter(this.executor, { ...this.target, mode: SAVE_MODES[mode] });
  }

  partitionBy(...partitioningColumns: string[]): DataFrameWriter {
    return new DataFrameWriter(this.executor, { ...this.target, partitioningColumns });
  }

  option(name: string, value: SourceOptions[string]): DataFrameWriter {
    return this.options({ [name]: value });
  }

  options(options: SourceOptions): DataFrameWriter {
    return new DataFrameWriter(this.executor, withOptions(this.target, options));
  }

  save(path: string, options?: ExecuteOptions): Promise<void> {
    return this.writeTo({ case: "path", value: path }, options);
  }

  /** Into the engine's catalog, as in `saveAsTable(["sales", "invoices"])`. */
  saveAsTable(nameParts: readonly string[], options?: ExecuteOptions): Promise<void> {
    const value = { tableName: nameParts.map(quoteName).join("."), saveMethod: SaveMethod.SAVE_AS_TABLE };
    return this.writeTo({ case: "table", value }, options);
  }

  csv(path: string, options?: ExecuteOptions): Promise<void> {
    return this.format("csv").save(path, options);
  }

  parquet(path: string, options?: ExecuteOptions): Promise<void> {
    return this.format("parquet").save(path, options);
  }

  private async writeTo(saveType: SaveType, options: ExecuteOptions = {}): Promise<void> {
    const value = { mode: SAVE_MODES.error, ...this.target, saveType };
    const command = { commandType: { case: "writeOperation" as const, value } };
    for await (const _batch of this.executor.execute({ opType: { case: "command", value: command } }, options)) {
      // A write has no rows to give, but is only done when its stream ends.
    }
  }
}

export function withOptions<T extends { options?: Record<string, string> }>(node: T, options: SourceOptions): T {
  const added = Object.entries(options).map(([name, value]) => [name, String(value)]);
  return { ...node, options: { ...node.options, ...Object.fromEntries(added) } };
}
