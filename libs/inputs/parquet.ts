import { randomUUID } from "node:crypto";
import { symlink } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "#contract";
import { isReadLiterally, type ParquetFooter, readParquetFooter } from "#engine";
import { col, SparkQueryError, trim } from "#spark-connect";
import { groupBy, type Layout, type Reading } from "./layout.ts";
import { type SourceFile, unreadable } from "./locate.ts";

const SCALAR = /^(string|boolean|(tiny|small|big)?int|float|double|decimal.*|date|timestamp(_ntz)?)$/;

/** Files are grouped by their columns, because an engine would take one file's for all and fill the gaps with nulls. */
export async function parquetLayouts(files: SourceFile[], reading: Reading): Promise<Layout[]> {
  const described: (ParquetFooter & { file: SourceFile; path: string })[] = [];
  for (const file of files) {
    const footer = await readParquetFooter(file.path).catch((error: unknown) => {
      throw unreadable(file.manifest.name, `it is damaged or was cut short (${messageOf(error)}). Copy it again.`);
    });
    described.push({ ...footer, file, path: await literalPath(file, reading) });
  }

  const { read } = reading.spark;
  const layouts = groupBy(described, ({ layout }) => layout).map(async (alike) => {
    const [{ path, file }] = alike;
    const fields = await read
      .parquet(path)
      .schema()
      .catch((error: unknown) => {
        throw error instanceof SparkQueryError ? unreadable(file.manifest.name, error.message) : error;
      });
    const scalars = fields.filter(({ type }) => SCALAR.test(type));
    return groupBy(alike, (item) => item.file.partitions).map((group) => ({
      files: group.map((item) => item.file),
      rows: group.reduce((total, { rows }) => total + rows, 0),
      frame: read.schema(scalars).parquet(...group.map((item) => item.path)),
      // Only spaces are trimmed here: a wider set doubles the cost of every scan on Spark.
      columns: fields.map(({ name, type }) => ({ name, type, value: type === "string" ? trim(name) : col(name) })),
    }));
  });
  return (await Promise.all(layouts)).flat();
}

export function isScalar(type: string): boolean {
  return SCALAR.test(type);
}

async function literalPath(file: SourceFile, { lake, scratch }: Reading): Promise<string> {
  if (isReadLiterally(file.enginePath)) return file.enginePath;
  const link = join(scratch, `${randomUUID()}.parquet`);
  await symlink(file.path, lake.files.path(link));
  return lake.files.enginePath(link);
}
