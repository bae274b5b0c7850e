import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { stringify } from "csv-stringify/sync";
import { inject } from "vitest";

export const CHECKOUT = resolve(import.meta.dirname, "../..");

/** A new folder holding these files, by relative path. It is deleted when the tests end. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(inject("scratch"), "t-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function toCsv(rows) {
  const names = [...new Set(rows.flatMap(Object.keys))];
  return stringify([names, ...rows.map((row) => names.map((name) => String(row[name] ?? "")))]);
}

export function sharedData(name, context) {
  const path = resolve(CHECKOUT, "../shared/data", name);
  context.skip(!existsSync(path), `the public data set ${name} is not at ../shared/data`);
  return path;
}

/** Rows in a form that compares equal whatever their order, and that of their columns. */
export function inAnyOrder(rows) {
  return rows.map((row) => JSON.stringify(Object.fromEntries(Object.entries(row).sort()))).sort();
}
