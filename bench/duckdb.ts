import { execFile } from "node:child_process";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { type Host, installed } from "#embedded";
import { secondsOf } from "./harness.ts";

export const DUCKDB = { title: "DuckDB", name: "duckdb", version: "1.5.5" };

/** A bare query in one process with no Spark at all, written as Parquet: for scale. */
export async function secondsInDuckDb(query: string, folder: string, scratch: string, host: Host): Promise<number> {
  const python = join(await installed(DUCKDB, host), "bin", "python");
  const output = join(scratch, "duckdb.parquet");
  const script = "import duckdb, sys; duckdb.sql(sys.argv[1]).write_parquet(sys.argv[2])";
  return secondsOf(() => promisify(execFile)(python, ["-c", script, query, output], { cwd: folder })).finally(() =>
    rm(output, { force: true }),
  );
}
