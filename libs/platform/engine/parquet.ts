import { type AsyncBuffer, parquetMetadataAsync, parquetSchema, type SchemaElement } from "hyparquet";
import { callFunction, col, type DataFrame, type Field, type SparkSession } from "#spark-connect";
import { type Bytes, readRange } from "#storage";

export interface ParquetColumn extends Field {
  inNanoseconds: boolean;
  /** Its type is then `binary`. */
  isUuid: boolean;
}

export interface ParquetFooter {
  rows: number;
  /** `type` is `void` where the writer knew only nulls, and `unsupported` for lists and structs. */
  columns: ParquetColumn[];
  /** Equal for files that an engine can read in one scan. */
  layout: string;
}

const USUAL_FOOTER_BYTES = 64 * 1024;

export function asParquetFile(file: Bytes, byteLength: number): AsyncBuffer {
  return {
    byteLength,
    slice: async (start, end = byteLength) => new Uint8Array(await readRange(file, { start, end })).buffer,
  };
}

/** Reading a footer here takes a millisecond; asking Spark for the same takes a job. */
export async function readParquetFooter(file: Bytes, byteLength: number): Promise<ParquetFooter> {
  const footer = await parquetMetadataAsync(asParquetFile(file, byteLength), { initialFetchSize: USUAL_FOOTER_BYTES });
  const columns = parquetSchema(footer).children.map(({ element }) => ({
    name: element.name,
    type: sqlTypeOf(element),
    inNanoseconds: element.logical_type?.type === "TIMESTAMP" && element.logical_type.unit === "NANOS",
    isUuid: element.logical_type?.type === "UUID",
  }));
  // Sail follows the Arrow types that some writers leave beside Parquet's own.
  const arrowTypes = footer.key_value_metadata?.find(({ key }) => key === "ARROW:schema")?.value;
  return { rows: Number(footer.num_rows), columns, layout: JSON.stringify([footer.schema, arrowTypes]) };
}

/**
 * Reads other tools' Parquet with the same types on both engines. Left to themselves they disagree on the zone of
 * INT96 times, and each refuses some of pandas' columns: Spark its nanoseconds, and Sail its categories.
 */
export function readForeignParquet(
  spark: SparkSession,
  isSail: boolean,
  paths: string[],
  columns: ParquetColumn[],
): DataFrame {
  if (isSail)
    return spark.read.parquet(...paths).select(...columns.map(({ name, type }) => col(name).cast(type).alias(name)));
  const stored = columns.map(({ name, type, inNanoseconds }) => ({ name, type: inNanoseconds ? "bigint" : type }));
  const values = columns.map(({ name, type, inNanoseconds }) =>
    inNanoseconds ? callFunction("timestamp_micros", col(name).div(1000)).cast(type).alias(name) : name,
  );
  return spark.read
    .schema(stored)
    .parquet(...paths)
    .select(...values);
}

const BY_ANNOTATION: Record<string, string> = {
  UTF8: "string",
  STRING: "string",
  ENUM: "string",
  JSON: "string",
  UUID: "binary",
  DATE: "date",
  NULL: "void",
  INT_8: "tinyint",
  INT_16: "smallint",
  INT_32: "int",
  INT_64: "bigint",
  UINT_8: "smallint",
  UINT_16: "int",
  UINT_32: "bigint",
  UINT_64: "decimal(20,0)",
  TIMESTAMP_MILLIS: "timestamp",
  TIMESTAMP_MICROS: "timestamp",
};
const BY_STORAGE: Record<string, string> = {
  BOOLEAN: "boolean",
  INT32: "int",
  INT64: "bigint",
  INT96: "timestamp",
  FLOAT: "float",
  DOUBLE: "double",
  BYTE_ARRAY: "binary",
  FIXED_LEN_BYTE_ARRAY: "binary",
};

function sqlTypeOf({
  type,
  repetition_type,
  logical_type,
  converted_type,
  precision = 0,
  scale = 0,
}: SchemaElement): string {
  if (type === undefined || repetition_type === "REPEATED") return "unsupported";
  if (logical_type?.type === "TIMESTAMP") return logical_type.isAdjustedToUTC ? "timestamp" : "timestamp_ntz";
  if (converted_type === "DECIMAL" && precision <= 38) return `decimal(${precision},${scale})`;
  const annotation = converted_type ?? logical_type?.type;
  return (annotation === undefined ? BY_STORAGE[type] : BY_ANNOTATION[annotation]) ?? "unsupported";
}
