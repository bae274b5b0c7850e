import { join } from "node:path";
import { col } from "#spark-connect";
import { groupBy, type Layout, type Reading } from "../layout.ts";
import type { SourceFile } from "../locate.ts";
import { type StagedCsv, stageCsv } from "./stage.ts";

const ORIGIN_FIELDS = [
  { name: "file", type: "int" },
  { name: "line", type: "bigint" },
  { name: "ragged_text", type: "string" },
];

/** `allFiles` numbers the files. Each one's hash is put in its manifest entry. */
export async function csvLayouts(files: SourceFile[], allFiles: SourceFile[], reading: Reading): Promise<Layout[]> {
  const { spark, lake, scratch, maxLineBytes, signal } = reading;
  const staged: (StagedCsv & { file: SourceFile; copy: string })[] = [];
  for (const file of files) {
    const { name, bytes } = file.manifest;
    const number = allFiles.indexOf(file);
    const copy = join(scratch, `${number}.csv`);
    const csv = await stageCsv({ path: file.path, name, maxLineBytes, signal }, number, lake.files.path(copy));
    file.manifest = { name, bytes, sha256: csv.sha256 };
    if (csv.header.length > 0) staged.push({ ...csv, file, copy });
  }

  return groupBy(staged, ({ header, multiLine, file }) => [header, multiLine, file.partitions]).map((group) => {
    const [{ header, multiLine }] = group;
    const fields = [...ORIGIN_FIELDS, ...header.map((_, index) => ({ name: `cell_${index}`, type: "string" }))];
    const copies = group.filter(({ rows }) => rows > 0).map(({ copy }) => lake.files.enginePath(copy));
    const reader = spark.read.schema(fields).options({ escape: '"', lineSep: "\n", multiLine });
    return {
      files: group.map(({ file }) => file),
      rows: group.reduce((total, { rows }) => total + rows, 0),
      frame: copies.length === 0 ? spark.createDataFrame([], fields) : reader.csv(...copies),
      columns: header.map((name, index) => ({
        name,
        type: "string",
        value: col(`cell_${index}`),
      })),
      origin: {
        file: col("file"),
        line: col("line"),
        raggedText: col("ragged_text"),
        hasRaggedRows: group.some((csv) => csv.hasRaggedRows),
      },
    };
  });
}
