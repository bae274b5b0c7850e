import { Column, type ColumnOrName, callFunction, lit, type Operand, toColumn } from "./column.ts";

type Unary = (column: ColumnOrName) => Column;
type Variadic = (...columns: ColumnOrName[]) => Column;

function ofColumns(name: string): Variadic {
  return (...columns) => callFunction(name, ...columns.map(toColumn));
}

export const sum: Unary = ofColumns("sum");
export const min: Unary = ofColumns("min");
export const max: Unary = ofColumns("max");
export const rowNumber: () => Column = ofColumns("row_number");

/** Rows, or with a column its values that are not null. */
export function count(column: ColumnOrName = lit(1)): Column {
  return callFunction("count", toColumn(column));
}

export function lag(column: ColumnOrName, offset = 1, fallback: Operand = null): Column {
  return callFunction("lag", toColumn(column), offset, fallback);
}

export const abs: Unary = ofColumns("abs");
export const floor: Unary = ofColumns("floor");
export const log10: Unary = ofColumns("log10");
export const pow: (base: ColumnOrName, exponent: ColumnOrName) => Column = ofColumns("power");
export const pmod: (dividend: ColumnOrName, divisor: ColumnOrName) => Column = ofColumns("pmod");
export const coalesce: Variadic = ofColumns("coalesce");
export const greatest: Variadic = ofColumns("greatest");
export const least: Variadic = ofColumns("least");
export const xxhash64: Variadic = ofColumns("xxhash64");

export const concat: Variadic = ofColumns("concat");
export const length: Unary = ofColumns("length");
export const lower: Unary = ofColumns("lower");
export const upper: Unary = ofColumns("upper");
export const trim: Unary = ofColumns("trim");

export function concatWs(separator: string, ...columns: ColumnOrName[]): Column {
  return callFunction("concat_ws", separator, ...columns.map(toColumn));
}

export function lpad(column: ColumnOrName, width: number, padding: string): Column {
  return callFunction("lpad", toColumn(column), width, padding);
}

export function regexpReplace(column: ColumnOrName, pattern: string, replacement: string): Column {
  return callFunction("regexp_replace", toColumn(column), pattern, replacement);
}

/** Empty where the pattern or its group does not match. */
export function regexpExtract(column: ColumnOrName, pattern: string, group: number): Column {
  return callFunction("regexp_extract", toColumn(column), pattern, group);
}

export const year: Unary = ofColumns("year");
export const month: Unary = ofColumns("month");
export const hour: Unary = ofColumns("hour");

export const array: Variadic = ofColumns("array");
export const explode: Unary = ofColumns("explode");
export const size: Unary = ofColumns("size");
export const sequence: (first: ColumnOrName, last: ColumnOrName) => Column = ofColumns("sequence");
export const struct: Variadic = ofColumns("struct");
export const toJson: Unary = ofColumns("to_json");

/** Positions count from 1. */
export function elementAt(list: ColumnOrName, position: Operand): Column {
  return callFunction("element_at", toColumn(list), position);
}

/** A `when` that is null where no condition holds, until it is given an `otherwise`. */
export class CaseWhen extends Column {
  constructor(private readonly branches: readonly Operand[]) {
    super(callFunction("when", ...branches).expression.exprType);
  }

  when(condition: Column, value: Operand): CaseWhen {
    return new CaseWhen([...this.branches, condition, value]);
  }

  otherwise(value: Operand): Column {
    return callFunction("when", ...this.branches, value);
  }
}

export function when(condition: Column, value: Operand): CaseWhen {
  return new CaseWhen([condition, value]);
}

/** `{ net: x }` as `[x.alias("net")]`, for `select` and `agg`. */
export function named(columns: Readonly<Record<string, Column>>): Column[] {
  return Object.entries(columns).map(([name, column]) => column.alias(name));
}

/** Combines items as a balanced tree, since a chain of hundreds would pass the engines' limits on nesting. */
export function combine<T>(items: readonly T[], pair: (left: T, right: T) => T): T {
  const [only] = items;
  if (only === undefined) throw new RangeError("There is nothing to combine.");
  if (items.length === 1) return only;
  const half = Math.ceil(items.length / 2);
  return pair(combine(items.slice(0, half), pair), combine(items.slice(half), pair));
}

export function allOf(conditions: readonly Column[]): Column {
  return conditions.length === 0 ? lit(true) : combine(conditions, (left, right) => left.and(right));
}

export function anyOf(conditions: readonly Column[]): Column {
  return conditions.length === 0 ? lit(false) : combine(conditions, (left, right) => left.or(right));
}
