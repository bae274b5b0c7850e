import type { Column, Field } from "#spark-connect";
import { decimalsOfCurrency } from "#wording";
import { type Shape, validated } from "./validate.ts";

interface Options {
  description?: string;
  /** Other names that a source may give the column. */
  aliases?: readonly string[];
  /** The column whose identifiers this one also holds, as a seller is an operator. */
  sameAs?: string;
  /** The source may lack the column, and its cells may be empty. */
  optional?: boolean;
  /** The source must have the column, but its cells may be empty. */
  mayBeEmpty?: boolean;
  /** Stands in for a missing column or an empty cell. Written as in a file. */
  default?: string;
  /** Optional, except on the rows that `rows` selects. `label` ends the sentence "It is needed…". */
  neededOn?: { rows: Column; label: string };
}

/** Written as text, so that no bound is a float. */
export interface Range {
  min?: string;
  above?: string;
  max?: string;
  below?: string;
}

type NumberType = {
  kind: "money" | "decimal" | "integer";
  scale: number;
  range: Range;
  isPercent?: boolean;
  minorDigits?: number;
};
type CodeType = { kind: "code"; codes: Readonly<Record<string, readonly string[]>> };
type PlainType = { kind: "text" | "boolean" | "date" | "timestamp" };

/** A column of an input or of a result table. */
export type FieldSpec = Options & { sqlType: string } & (NumberType | CodeType | PlainType);
export type NumberSpec = Extract<FieldSpec, NumberType>;
export type CodeSpec = Extract<FieldSpec, CodeType>;
export type FieldSpecs = Readonly<Record<string, FieldSpec>>;

type NumberOptions = Options & { range?: Range };
type DecimalOptions = NumberOptions & {
  precision: number;
  scale: number;
  /** `21%` then reads as 21. */
  isPercent?: boolean;
};

type MoneyOptions = Partial<DecimalOptions> & {
  /** The decimals of the currency's smallest unit, for a source with `minorUnits`. The book's, unless the scale is 0 or 3. */
  minorDigits?: number;
};

const AMOUNT_LIMIT = "10000000000000";

const OPTIONS: Shape = {
  "description?": "a text",
  "aliases?": "a list",
  "sameAs?": "a text",
  "optional?": "true or false",
  "mayBeEmpty?": "true or false",
  "default?": "a text",
  "neededOn?": "an object",
};
const known = <Given extends Options>(options: Given, more: Shape = {}): Given =>
  validated("field", options, { ...OPTIONS, ...more });

export const field = {
  text: (options: Options = {}): FieldSpec => ({ ...known(options), kind: "text", sqlType: "string" }),
  boolean: (options: Options = {}): FieldSpec => ({ ...known(options), kind: "boolean", sqlType: "boolean" }),
  date: (options: Options = {}): FieldSpec => ({ ...known(options), kind: "date", sqlType: "date" }),
  /** A local time, with no zone. */
  timestamp: (options: Options = {}): FieldSpec => ({ ...known(options), kind: "timestamp", sqlType: "timestamp_ntz" }),

  /** One of a fixed list. Each code is given with the other spellings that it accepts. */
  code: (codes: CodeType["codes"], options: Options = {}): FieldSpec => ({
    ...known(options),
    kind: "code",
    sqlType: "string",
    codes,
  }),

  integer: ({ range = {}, ...options }: NumberOptions = {}): FieldSpec => ({
    ...known(options),
    kind: "integer",
    sqlType: "bigint",
    scale: 0,
    range,
  }),

  decimal: ({ precision, scale, range = {}, ...options }: DecimalOptions): FieldSpec => ({
    ...known(options, { "isPercent?": "true or false" }),
    kind: "decimal",
    sqlType: `decimal(${precision},${scale})`,
    scale,
    range,
  }),

  /** In an input, an amount is below 10^13 unless `range` says otherwise. */
  money: ({ precision = 18, scale = 2, range, ...options }: MoneyOptions = {}): FieldSpec => ({
    ...known(options, { "minorDigits?": "a whole number from 0 to 18" }),
    kind: "money",
    sqlType: `decimal(${precision},${scale})`,
    scale,
    range: range ?? { above: `-${AMOUNT_LIMIT}`, below: AMOUNT_LIMIT },
  }),
};

/** A scale of 0 or 3 is a currency's own, such as the yen's or the dinar's. With any other, the book's currency says. */
export function minorDigitsOf({ scale, minorDigits }: NumberSpec, currency?: string): number {
  return minorDigits ?? (scale === 0 || scale === 3 ? scale : decimalsOfCurrency(currency));
}

export function mustBePresent(spec: FieldSpec): boolean {
  return !spec.optional && spec.default === undefined && spec.neededOn === undefined;
}

export function mustBeFilled(spec: FieldSpec): boolean {
  return mustBePresent(spec) && !spec.mayBeEmpty;
}

export function schemaOf(columns: FieldSpecs): Field[] {
  return Object.entries(columns).map(([name, { sqlType }]) => ({ name, type: sqlType }));
}
