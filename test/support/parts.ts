import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { stringify } from "csv-stringify/sync";
import { inject } from "vitest";
import { BUCKET } from "./s3.ts";

export const parts = inject("parts");
export const sail = { name: "Sail", url: parts.sail };
export const spark = parts.spark && { name: "Spark", url: parts.spark };
export const engines = spark ? [sail, spark] : [sail];

/** LONG=1 adds the slowest cases, most of them on Spark, which would take CI past 20 minutes. */
export const isLong = Boolean(process.env.LONG);
export const isSailOrLong = (engine) => engine === sail || isLong;

export const CHECKOUT = resolve(import.meta.dirname, "../..");

/** A new folder holding these files, by relative path. It is deleted when the tests end. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(parts.scratch, "t-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** A new prefix in the tests' bucket. */
export const bucketFolder = () => `s3://${BUCKET}/${randomUUID()}`;

export function toCsv(rows) {
  const names = [...new Set(rows.flatMap(Object.keys))];
  return stringify([names, ...rows.map((row) => names.map((name) => String(row[name] ?? "")))]);
}

export function sharedData(name, context) {
  const path = resolve(CHECKOUT, "../shared/data", name);
  context.skip(!existsSync(path), `the public data set ${name} is not at ../shared/data`);
  return path;
}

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
    execFileSync(parts.python, ["-W", "ignore", "-c", script, path, JSON.stringify(version ?? null)], {
      maxBuffer: 2 ** 28,
    }),
  );
}

export function python(script, cwd, ...args) {
  return execFileSync(parts.python, ["-W", "ignore", "-c", script, ...args], {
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

/** Rows in a form that compares equal whatever their order, and that of their columns. */
export function inAnyOrder(rows) {
  return rows.map((row) => JSON.stringify(Object.fromEntries(Object.entries(row).sort()))).sort();
}
