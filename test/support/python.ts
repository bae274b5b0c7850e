// Other tools' readers and writers, which our files are tried against.
import { execFileSync } from "node:child_process";
import { folderWith } from "./files.ts";
import { started } from "./started.ts";

export const PYTHON = await started("python");

/** A Delta table as the `deltalake` Python package reads it. */
export function readDelta(path, version) {
  const script = `
import json, os, sys
from deltalake import DeltaTable
table = DeltaTable(sys.argv[1], version=json.loads(sys.argv[2]))
rows, metadata = table.to_pyarrow_table().to_pylist(), table.metadata()
print(json.dumps({"rows": rows, "partitions": metadata.partition_columns, "properties": metadata.configuration}, default=str), flush=True)
os._exit(0)`;
  return JSON.parse(
    execFileSync(PYTHON, ["-W", "ignore", "-c", script, path, JSON.stringify(version ?? null)], {
      maxBuffer: 2 ** 28,
    }),
  );
}

export function python(script, cwd, ...args) {
  return execFileSync(PYTHON, ["-W", "ignore", "-c", script, ...args], {
    cwd,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
}

/** A new folder, with what the script writes into it. */
export function writtenByPython(script) {
  const folder = folderWith();
  python(script, folder);
  return folder;
}
