// A job type that only copies its input shows exactly what was read.
import { defineJob, field, input, quarantine, table } from "#definition";
import { openBook } from "./book.ts";
import { folderWith } from "./files.ts";
import { writtenByPython } from "./python.ts";

const columns = {
  id: field.text({ aliases: ["Número de serie"] }),
  at: field.timestamp({ optional: true }),
  amount: field.money({ optional: true }),
  units: field.integer({ default: "1" }),
  paid: field.boolean({ optional: true }),
  day: field.date({ optional: true }),
  rate: field.decimal({ precision: 7, scale: 4, range: { min: "0", max: "100" }, isPercent: true, optional: true }),
  remark: field.text({ optional: true }),
};
const things = input({ name: "things", description: "", key: ["id"], columns });
const bad = quarantine({ unit: { name: "thing", plural: "things", key: ["id"] } });
const copy = table({
  name: "copy",
  description: "",
  key: ["id"],
  columns,
  needs: { things, bad },
  build: ({ things, bad }) => things.join(bad, ["id"], "anti"),
});
export const copier = defineJob({
  type: "copier",
  tables: [copy],
});

export function reader(engine, settings) {
  const book = openBook(engine, { definitions: [copier], ...settings });
  return (files, { onBadRows, ...spec } = {}) => {
    const uri = typeof files === "string" || Array.isArray(files) ? files : folderWith(files);
    return book.run({ dryRun: true, onBadRows, inputs: { things: { uri, ...spec } } });
  };
}

/** Parquet as another tool writes it. `tables` is Python: file names to pyarrow columns. */
export function parquetFolder(tables) {
  const script = `
import os, pyarrow as pa, pyarrow.parquet as pq
from datetime import *
from decimal import Decimal
for name, columns in (${tables}).items():
    os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
    pq.write_table(pa.table(columns), name, use_deprecated_int96_timestamps="int96" in name)`;
  return writtenByPython(script);
}

export const cells = async (job, ...names) => (await job.rows("copy")).map((row) => names.map((name) => row[name]));
