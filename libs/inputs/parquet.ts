import { randomUUID } from "node:crypto";
import { symlink } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "#contract";
import { isReadLiterally, isSail, type ParquetFooter, readForeignParquet, readParquetFooter } from "#engine";
import { col, lit } from "#spark-connect";
import { groupBy, type Layout, type Reading, type SourceColumn } from "./layout.ts";
import { type SourceFile, unreadable } from "./locate.ts";

/** Files are grouped by their columns, because an engine would take one file's for all and fill the gaps with nulls. */
export async function parquetLayouts(files: SourceFile[], reading: Reading): Promise<Layout[]> {
  const described: (ParquetFooter & { file: SourceFile; path: string })[] = [];
  for (const file of files) {
    const footer = await readParquetFooter(file.path).catch((error: unknown) => {
      throw unreadable(file.manifest.name, `it is damaged or was cut short (${messageOf(error)}). Copy it again.`);
    });
    described.push({ ...footer, file, path: await literalPath(file, reading) });
  }

  return groupBy(described, ({ layout, file }) => [layout, file.partitions]).map((group) => {
    const [{ columns }] = group;
    const readable = columns.filter(({ type }) => type !== "void" && type !== "unsupported");
    const paths = group.map(({ path }) => path);
    return {
      files: group.map(({ file }) => file),
      rows: group.reduce((total, { rows }) => total + rows, 0),
      frame: readForeignParquet(reading.spark, isSail(reading.engineVersion), paths, readable),
      columns: columns.map(
        ({ name, type }): SourceColumn =>
          type === "void"
            ? { name, type: "string", value: lit(null).cast("string") }
            : { name, type, value: col(name) },
      ),
    };
  });
}

async function literalPath(file: SourceFile, { lake, scratch }: Reading): Promise<string> {
  if (isReadLiterally(file.enginePath)) return file.enginePath;
  const link = join(scratch, `${randomUUID()}.parquet`);
  await symlink(file.path, lake.files.path(link));
  return lake.files.enginePath(link);
}
