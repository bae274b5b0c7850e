// Without checkpoints, every reader of a Delta table would replay its whole log.
import { parquetReadObjects } from "hyparquet";
import type { SchemaElement } from "hyparquet-writer";
import type { Place } from "#storage";
import { type Action, damagedLog } from "./actions.ts";
import { DELTA_LOG } from "./tables.ts";

/** As Delta's own writers have it. */
export const COMMITS_PER_CHECKPOINT = 10;

type Shape = "text" | "int" | "long" | "boolean" | "map" | "list" | { [field: string]: Shape };

const FILE = { path: "text", partitionValues: "map", size: "long", dataChange: "boolean" } as const;
const SHAPE = {
  txn: { appId: "text", version: "long", lastUpdated: "long" },
  add: { ...FILE, modificationTime: "long", stats: "text", tags: "map" },
  remove: { ...FILE, deletionTimestamp: "long", extendedFileMetadata: "boolean" },
  metaData: {
    id: "text",
    name: "text",
    description: "text",
    format: { provider: "text", options: "map" },
    schemaString: "text",
    partitionColumns: "list",
    configuration: "map",
    createdTime: "long",
  },
  protocol: { minReaderVersion: "int", minWriterVersion: "int", readerFeatures: "list", writerFeatures: "list" },
} as const satisfies Shape;

function checkpointFile(table: Place, version: number): Place {
  return table.child(DELTA_LOG, `${String(version).padStart(20, "0")}.checkpoint.parquet`);
}

/** A classic checkpoint is one Parquet file. */
export async function checkpointVersions(table: Place): Promise<{ classic: number[]; hasOthers: boolean }> {
  const names = await table.child(DELTA_LOG).names(/^\d{20}\.checkpoint\./);
  const classic = names.filter((name) => name.endsWith(".checkpoint.parquet")).map((name) => Number.parseInt(name, 10));
  return { classic, hasOthers: classic.length < names.length };
}

export async function readCheckpoint(table: Place, version: number): Promise<Action[]> {
  const place = checkpointFile(table, version);
  const file = new Uint8Array((await place.read()) ?? []).buffer;
  const rows = await parquetReadObjects({ file }).catch(() => {
    throw damagedLog(table, place, "does not read");
  });
  return rows.map((row) => shaped(row, SHAPE, Number) as Action);
}

export async function writeCheckpoint(table: Place, version: number, actions: readonly Action[]): Promise<void> {
  const { parquetWriteBuffer } = await import("hyparquet-writer");
  const rows = actions.map((action) => shaped(action, SHAPE, BigInt) as Record<string, unknown>);
  const columnData = Object.keys(SHAPE).map((name) => ({ name, data: rows.map((row) => row[name] ?? null) }));
  const [, ...columns] = elementsOf("root", SHAPE);
  const schema = [{ name: "root", num_children: columnData.length }, ...columns];
  await checkpointFile(table, version).create(
    Buffer.from(parquetWriteBuffer({ columnData, schema, statistics: false })),
  );
  await table.child(DELTA_LOG, "_last_checkpoint").write(Buffer.from(JSON.stringify({ version, size: rows.length })));
}

/** Only the fields of `shape`, with no nulls. JSON has its longs as numbers, and Parquet as `bigint`. */
function shaped(value: unknown, shape: Shape, asLong: (value: number) => number | bigint): unknown {
  if (value === null || value === undefined) return undefined;
  if (typeof shape === "string") return shape === "long" ? asLong(value as number) : value;
  const fields = Object.entries(shape).map(([name, inner]) => [
    name,
    shaped((value as Record<string, unknown>)[name], inner, asLong),
  ]);
  return Object.fromEntries(fields.filter(([, inner]) => inner !== undefined));
}

const TYPES = { int: "INT32", long: "INT64", boolean: "BOOLEAN" } as const;

function elementsOf(
  name: string,
  shape: Shape,
  repetition_type: "OPTIONAL" | "REQUIRED" = "OPTIONAL",
): SchemaElement[] {
  const own = { name, repetition_type };
  const repeated = (inner: string, ...fields: SchemaElement[]): SchemaElement[] => [
    { name: inner, repetition_type: "REPEATED", num_children: fields.length },
    ...fields,
  ];
  if (typeof shape === "object") {
    const fields = Object.entries(shape);
    return [{ ...own, num_children: fields.length }, ...fields.flatMap(([field, inner]) => elementsOf(field, inner))];
  }
  if (shape === "text") return [{ ...own, type: "BYTE_ARRAY", converted_type: "UTF8" }];
  if (shape === "list")
    return [{ ...own, num_children: 1, converted_type: "LIST" }, ...repeated("list", ...elementsOf("element", "text"))];
  if (shape !== "map") return [{ ...own, type: TYPES[shape] }];
  const entries = repeated("key_value", ...elementsOf("key", "text", "REQUIRED"), ...elementsOf("value", "text"));
  return [{ ...own, num_children: 1, converted_type: "MAP" }, ...entries];
}
