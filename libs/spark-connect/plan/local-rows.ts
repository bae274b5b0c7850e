// The rows of `createDataFrame`. A cell is converted or refused: it is null only where it was given as nothing.
import { distance } from "fastest-levenshtein";
import { type Column, callFunction, col, lit } from "./column.ts";
import { concat, when } from "./functions.ts";
import type { Field } from "./schema.ts";

export type LocalRow = Readonly<Record<string, string | number | bigint | boolean | null | undefined>>;
type Cell = LocalRow[string] | Date;
/** Cells by name, or in the order of the fields. */
export type GivenRow = Readonly<Record<string, Cell>> | readonly Cell[];

type Cells = Readonly<Record<string, unknown>>;

export function columnsAsText(rows: readonly GivenRow[], fields: readonly Field[]): Record<string, (string | null)[]> {
  const names = fields.map(({ name }) => name);
  const byName = rows.map((row, index) => cellsOf(row, index, names));
  refuseMisspeltKeys(byName, names);
  return Object.fromEntries(
    fields.map((field) => [field.name, byName.map((row, index) => textOf(row[field.name], field, index))]),
  );
}

/** Outside ANSI mode, in which Sail starts, a cast gives null for text that does not convert. */
export function castOrFail({ name, type }: Field): Column {
  const [text, value] = [col(name), col(name).cast(type)];
  if (type === "string") return value;
  const message = concat(lit(`createDataFrame: ${name} is declared as ${type}, which cannot hold `), text);
  const failure = callFunction("raise_error", message).cast("boolean");
  return when(when(text.isNotNull().and(value.isNull()), failure).otherwise(true), value);
}

function refuse(index: number, problem: string): never {
  throw new TypeError(`createDataFrame: rows[${index}] ${problem}`);
}

function cellsOf(row: unknown, index: number, names: readonly string[]): Cells {
  if (Array.isArray(row)) {
    if (row.length !== names.length)
      refuse(index, `needs one cell for each of ${names.join(", ")}, and has ${row.length}.`);
    return Object.fromEntries(names.map((name, position) => [name, row[position]]));
  }
  if (Object.prototype.toString.call(row) !== "[object Object]")
    refuse(index, "is not a row. Give an object with the fields' names as keys, or an array.");
  return row as Cells;
}

/** A row may leave a field out, and may have other keys. It is one of those in place of the field that is a slip. */
function refuseMisspeltKeys(rows: readonly Cells[], names: readonly string[]): void {
  const inNoRow = names.filter((name) => !rows.some((row) => name in row));
  for (const [index, row] of rows.entries()) {
    const lacking = names.filter((name) => !(name in row));
    const others = lacking.length === 0 ? [] : Object.keys(row).filter((key) => !names.includes(key));
    for (const name of lacking) {
      const isSwap = lacking.length === 1 && others.length === 1 && inNoRow.includes(name);
      const suspect = isSwap || lacking.length === names.length ? others[0] : others.find((key) => isNear(key, name));
      if (suspect !== undefined)
        refuse(index, `has "${suspect}", which is no field, and lacks "${name}". Rename it, or give ${name}: null.`);
    }
  }
}

function isNear(key: string, name: string): boolean {
  const [a, b] = [key.toLowerCase(), name.toLowerCase()];
  return distance(a, b) <= Math.round(b.length / 3) || [...a].sort().join("") === [...b].sort().join("");
}

function textOf(cell: unknown, field: Field, index: number): string | null {
  if (cell === null || cell === undefined) return null;
  if (cell instanceof Date) return textOfDate(cell, field, index);
  const text = String(cell);
  if (Array.isArray(cell) || typeof cell === "function" || (typeof cell === "object" && text.startsWith("[object ")))
    refuse(index, `has no single value for ${field.name}. Give a text, a number, a boolean, a Date or null.`);
  const [, scale] = /^decimal\(\s*\d+\s*,\s*(\d+)\s*\)$/i.exec(field.type) ?? [];
  const [, decimals = ""] = /\.(\d*[1-9])0*$/.exec(text) ?? [];
  if (typeof cell === "string" && decimals.length > Number(scale))
    refuse(index, `has ${text} for ${field.name}, which ${field.type} would round. Round it, or widen the type.`);
  return text;
}

function textOfDate(date: Date, { name, type }: Field, index: number): string {
  if (Number.isNaN(date.getTime())) refuse(index, `has an invalid Date for ${name}.`);
  const iso = date.toISOString();
  if (/^timestamp_ntz$/i.test(type)) return iso.slice(0, -1);
  if (/^(timestamp|timestamp_ltz|string)$/i.test(type)) return iso;
  if (!/^date$/i.test(type)) refuse(index, `has a Date for ${name}, which is declared as ${type}.`);
  // A local midnight is another day in UTC, east of Greenwich.
  if (!iso.endsWith("T00:00:00.000Z"))
    refuse(index, `has ${iso} for ${name}, which is not a midnight in UTC. Write the day as text, as in 2026-03-01.`);
  return iso.slice(0, -14);
}
