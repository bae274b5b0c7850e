import { messageOf, Refusal } from "#contract";
import { isSail, type ParquetFooter, readForeignParquet, readParquetFooter } from "#engine";
import { col, type DataFrame, type Field, lit, unionAll } from "#spark-connect";
import type { Bytes } from "#storage";
import { groupBy, type Layout, mapGroup, type Part, type Reading, type SourceColumn } from "../layout.ts";
import { bytesColumn, float32Column, uuidColumn } from "./parquet-columns.ts";
import { FileFault } from "./unreadable.ts";

export interface ParquetPart extends ParquetFooter {
  part: Part;
  partitions: Record<string, string>;
  enginePath: string;
}

export function readFooter(file: Bytes, bytes: number): Promise<ParquetFooter> {
  return readParquetFooter(file, bytes).catch((error: unknown) => {
    if (error instanceof Refusal) throw error;
    throw new FileFault(`it is damaged or was cut short (${messageOf(error)}). Copy it again.`);
  });
}

/** Telling files apart takes a scan for each. A counted input of more files is taken for one delivery. */
const MOST_FILES_TOLD = 200;

/** Files are grouped by their columns, because an engine would take one file's for all and fill the gaps with nulls. */
export function parquetLayouts(files: ParquetPart[], { spark, engineVersion, input }: Reading): Layout[] {
  return groupBy(files, ({ layout, partitions }) => [layout, partitions]).map((group) => {
    const [{ columns, partitions }] = group;
    const readable = columns.filter(({ type }) => type !== "void" && type !== "unsupported");
    const read = (...some: ParquetPart[]): DataFrame =>
      readForeignParquet(
        spark,
        isSail(engineVersion),
        some.map(({ enginePath }) => enginePath),
        readable,
      );
    const numbered = (): Pick<Layout, "frame" | "partColumn"> => ({
      frame: unionAll(group.map((file) => read(file).withColumn("_part", lit(file.part.number)))),
      partColumn: col("_part"),
    });
    const tellsFiles = input.feed || (input.counted && group.length > 1 && group.length <= MOST_FILES_TOLD);
    return {
      parts: mapGroup(group, ({ part }) => part),
      ...(tellsFiles ? numbered() : { frame: read(...group), apart: group.length > 1 ? numbered : undefined }),
      columns: columns.map((column) => (column.isUuid ? uuidColumn(column.name) : typedColumn(column))),
      partitions,
      keeping: "in place",
    };
  });
}

const SIMPLE_TYPE = /^(string|boolean|(tiny|small|big)?int|double|decimal\(.*\)|date|timestamp(_ntz)?)$/;

/** A column of a source that declares its types. */
export function typedColumn({ name, type }: Field): SourceColumn {
  if (type === "void") return { name, type: "string", value: lit(null).cast("string") };
  if (type === "binary") return bytesColumn(name);
  if (type === "float") return float32Column(name);
  if (/^(var)?char$/i.test(type)) return { name, type: "string", value: col(name).cast("string") };
  return { name, type: SIMPLE_TYPE.test(type) ? type : "unsupported", value: col(name) };
}
