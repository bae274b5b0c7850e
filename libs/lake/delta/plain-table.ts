// Commits Parquet files that already exist to a plain Delta table, which neither engine can do without writing them again.
import { randomUUID } from "node:crypto";
import type { Field } from "#spark-connect";
import type { Place } from "#storage";
import { type AddAction, commitActions, type DeltaColumn, deltaColumnsOf, isPlain, protocolFor } from "./actions.ts";
import { readSnapshot, type Snapshot } from "./snapshot.ts";
import { deltaProperties } from "./tables.ts";

export interface DeltaShape {
  /** With the partition column. */
  fields: readonly Field[];
  partitionBy: string;
  retentionDays: number;
}

export interface DeltaFile {
  /** Within the table's folder, of characters that need no escaping. */
  path: string;
  bytes: number;
  rows: number;
}

const PLAIN_TYPE = /^(string|boolean|date|timestamp_ntz|bigint|int|decimal\(\d+,\d+\))$/;

export class PlainDeltaTable {
  private constructor(
    private readonly table: Place,
    private readonly shape: DeltaShape,
    private readonly version: number,
    private readonly files: readonly AddAction[],
  ) {}

  /**
   * The table as of `version`, which is -1 for one that does not exist. Undefined where only an engine may write it:
   * its log cannot be replayed here, it has another shape, or someone has turned on a feature that a writer must honour.
   */
  static async at(
    table: Place,
    version: number,
    shape: DeltaShape,
    known?: Snapshot,
  ): Promise<PlainDeltaTable | undefined> {
    if (!shape.fields.every(({ type }) => PLAIN_TYPE.test(type))) return undefined;
    if (version < 0) return new PlainDeltaTable(table, shape, version, []);
    const snapshot = known?.version === version ? known : await readSnapshot(table, version);
    return snapshot && fits(snapshot, shape) ? new PlainDeltaTable(table, shape, version, snapshot.files) : undefined;
  }

  /** Makes these the files of one partition. False where someone else has committed since. */
  replace(partition: string, files: readonly DeltaFile[], note: string): Promise<boolean> {
    const now = Date.now();
    const { partitionBy } = this.shape;
    const operationParameters = { mode: "Overwrite", predicate: `${partitionBy} = '${partition}'` };
    const actions = [
      ...(this.version < 0 ? creationOf(this.shape, now) : []),
      ...this.files
        .filter(({ partitionValues }) => partitionValues[partitionBy] === partition)
        .map(({ path, partitionValues, size }) => ({
          remove: { path, deletionTimestamp: now, dataChange: true, extendedFileMetadata: true, partitionValues, size },
        })),
      ...files.map(({ path, bytes: size, rows }) => ({
        add: {
          path,
          partitionValues: { [partitionBy]: partition },
          size,
          modificationTime: now,
          dataChange: true,
          stats: JSON.stringify({ numRecords: rows }),
        },
      })),
    ];
    return commitActions(
      this.table,
      this.version + 1,
      { operation: "WRITE", operationParameters, userMetadata: note },
      actions,
    );
  }
}

function fits({ protocol, metaData }: Snapshot, shape: DeltaShape): boolean {
  const spelt = (columns: DeltaColumn[]): string =>
    String(columns.map(({ name, type }) => JSON.stringify([name, type])).sort());
  return (
    isPlain(protocol, metaData) &&
    String(metaData.partitionColumns) === shape.partitionBy &&
    spelt(JSON.parse(metaData.schemaString).fields) === spelt(deltaColumnsOf(shape.fields))
  );
}

function creationOf(shape: DeltaShape, createdTime: number): object[] {
  const fields = deltaColumnsOf(shape.fields);
  const metaData = {
    id: randomUUID(),
    format: { provider: "parquet", options: {} },
    schemaString: JSON.stringify({ type: "struct", fields }),
    partitionColumns: [shape.partitionBy],
    configuration: deltaProperties(shape.retentionDays),
    createdTime,
  };
  return [{ protocol: protocolFor(fields) }, { metaData }];
}
