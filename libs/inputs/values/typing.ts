// Values in their plain spelling, as typed columns. respell.ts brings other spellings to that one.
import { type CodeSpec, type FieldSpec, minorDigitsOf, type NumberSpec } from "#definition";
import {
  abs,
  type Column,
  callFunction,
  coalesce,
  decimal,
  length,
  lit,
  lower,
  regexpReplace,
  when,
} from "#spark-connect";
import type { Reading, SourceColumn } from "../layout.ts";
import { FLOAT_DIGITS, readDouble } from "./floats.ts";
import { styleOf } from "./numbers.ts";
import { emptyWordsOf } from "./text.ts";

export interface Conventions {
  minorUnits: boolean;
  timeZone: string;
  emptyWords: readonly string[];
  currency?: string;
}

export function conventionsOf({ spec, timeZone, context }: Reading): Conventions {
  return { minorUnits: spec.minorUnits ?? false, timeZone, emptyWords: emptyWordsOf(spec), currency: context.currency };
}

/** Only respelt text is tested for a float's noise, which keeps that test out of a clean file's plan. */
type Value = Pick<SourceColumn, "type" | "value"> & { mayBeNoisy?: boolean };

export const BOOLEANS = {
  true: ["1", "t", "y", "yes", "s", "si", "sí", "verdadero"],
  false: ["0", "f", "n", "no", "falso"],
};
// [0-9], because Sail's \d also takes other scripts' digits.
const CUT_IDENTIFIER = "^[1-9]([.,][0-9]+)?[Ee]\\+0?[1-9][0-9]$";
const DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}";
const MINUTE = "[ T][0-9]{2}:[0-9]{2}";
const SECOND = ":[0-5][0-9](\\.[0-9]{1,9})?";
const LOCAL_TIME = `^${DAY}(${MINUTE}(${SECOND})?)?$`;
const ZONED_TIME = `^${DAY}${MINUTE}(${SECOND})?(Z|[+-][0-9]{2}:?[0-9]{2})$`;

const isWhole = (type: string): boolean => /^(tiny|small|big)?int$/.test(type);
export const isNumeric = (type: string): boolean => isWhole(type) || type === "double" || type.startsWith("decimal");

/** The source's value in the column's type, or null where it does not fit exactly. Nothing is rounded. */
export function typed(source: SourceColumn, field: FieldSpec, conventions: Conventions): Column {
  const { respelt, forms = [], hasLargeExponents, value } = source;
  if (hasLargeExponents && field.kind === "text")
    return when(value.rlike(CUT_IDENTIFIER).not(), typed({ ...source, hasLargeExponents: false }, field, conventions));
  const isDate = field.kind === "date" || field.kind === "timestamp";
  const hasOwnReading = ({ type }: Value): boolean => type === "string" || (!isDate && (!respelt || type !== "digits"));
  const branches = forms.filter(hasOwnReading).flatMap((form) => [form.when, convert(form, field, conventions)]);
  const otherwise = convert(respelt ? { ...respelt, mayBeNoisy: true } : source, field, conventions);
  return branches.length === 0 ? otherwise : callFunction("when", ...branches, otherwise);
}

export function typedOrDefault(source: SourceColumn | undefined, field: FieldSpec, conventions: Conventions): Column {
  const fallback = lit(field.default ?? null).cast(field.sqlType);
  if (!source) return fallback;
  const read = typed(source, field, conventions);
  return field.default === undefined ? read : when(isBlank(source), fallback).otherwise(read);
}

export function isBlank({ type, value, respelt }: SourceColumn): Column {
  const isEmpty = type === "string" ? value.isNull().or(value.eq("")) : value.isNull();
  // A date of zeros is respelt as nothing.
  return respelt?.type === "string" ? isEmpty.or(coalesce(respelt.value.eq(""), lit(false))) : isEmpty;
}

function convert(source: Value, field: FieldSpec, conventions: Conventions): Column {
  switch (field.kind) {
    case "text":
      return readText(source);
    case "code":
      return readCode(source, field.codes);
    case "boolean":
      return source.type === "boolean" ? source.value : readCode(source, BOOLEANS).eq("true");
    case "date":
      return readDate(source, conventions);
    case "timestamp":
      return readTimestamp(source, conventions);
    case "money":
      return conventions.minorUnits ? readCents(source, field, conventions) : readNumber(source, field);
    default:
      return readNumber(source, field);
  }
}

/** Ends the sentence "price is not…". */
export function expectation(field: FieldSpec, { minorUnits, currency }: Conventions): string {
  switch (field.kind) {
    case "text":
      return "text, or a whole number with all its digits";
    case "code":
      return `one of ${Object.keys(field.codes).join(", ")}`;
    case "boolean":
      return "true or false";
    case "date":
      return "a date such as 2026-03-01";
    case "timestamp":
      return "a time such as 2026-03-01 08:00:00";
    case "integer":
      return "a whole number";
    default:
      if (minorUnits && field.kind === "money") return minorUnitsExpected(field, currency);
      return `a number such as 1234.50, with at most ${field.scale} decimals`;
  }
}

function minorUnitsExpected(field: NumberSpec, currency?: string): string {
  const digits = minorDigitsOf(field, currency);
  const whole = `a whole number of ${digits === 2 ? "cents" : "minor units"}`;
  return digits > field.scale ? `${whole} that is a multiple of ${10 ** (digits - field.scale)}` : whole;
}

export function readText({ type, value }: Value): Column {
  if (type === "string") return when(value.neq(""), value);
  // A float past 15 digits has already lost the end of the identifier.
  if (type === "double")
    return when(
      abs(value)
        .lt(1e15)
        .and(value.eq(value.tryCast("bigint"))),
      value.tryCast("bigint").cast("string"),
    );
  return /^(decimal|digits)/.test(type) ? regexpReplace(value.cast("string"), "\\.0+$", "") : value.cast("string");
}

function readCode(source: Value, codes: CodeSpec["codes"]): Column {
  const spelling = lower(source.type === "string" ? source.value : readText(source));
  const branches = Object.entries(codes).flatMap(([code, others]) => [
    spelling.isin([code, ...others].map((text) => text.toLowerCase())),
    code,
  ]);
  // Most values are already spelt as their code, and are spared the change of case.
  const asWritten = source.type === "string" ? [source.value.isin(Object.keys(codes)), source.value] : [];
  return callFunction("when", ...asWritten, ...branches);
}

function readCents(source: Value, field: NumberSpec, { currency }: Conventions): Column {
  const cents = readNumber(source, { ...field, sqlType: "decimal(18,0)", scale: 0, range: {} });
  const digits = minorDigitsOf(field, currency);
  const amount = digits === 0 ? cents : cents.times(decimal(`0.${"1".padStart(digits, "0")}`));
  const converted = amount.tryCast(field.sqlType);
  return digits > field.scale ? when(converted.eq(amount), converted) : converted;
}

function readNumber({ type, value, mayBeNoisy }: Value, field: NumberSpec): Column {
  const { sqlType, scale } = field;
  if (type === sqlType) return value;
  if (type === "string" || type === "digits") {
    // `1.500` may mean 1500, which only the rest of its file can tell.
    const isOpen = type === "string" && styleOf(field, false).hasThousands;
    const fits = value.rlike(plainNumber(scale, isOpen));
    // Neither engine casts `2.0` straight to an integer, and the way through a decimal is four times as slow.
    const throughDecimal = value.tryCast("decimal(19,0)").tryCast(sqlType);
    const exact =
      scale > 0
        ? when(fits, value.tryCast(sqlType))
        : when(value.rlike("^-?[0-9]+$"), value.tryCast(sqlType)).when(fits, throughDecimal);
    if (!mayBeNoisy) return exact;
    const printedFloat = `^-?0*[0-9]{0,${Math.max(FLOAT_DIGITS - scale, 1)}}\\.[0-9]{${scale + 6},}$`;
    return exact.when(value.rlike(printedFloat), readDouble(value.tryCast("double"), field));
  }
  if (!isNumeric(type)) return lit(null).cast(sqlType);
  const converted = value.tryCast(sqlType);
  if (isWhole(type)) return converted;
  return type === "double" ? readDouble(value, field) : when(converted.eq(value), converted);
}

/** Tested before the cast, which would round. Zeros past the scale are harmless. */
function plainNumber(scale: number, withoutThreeDecimals: boolean): string {
  const fraction = (length: number): string => `[0-9]{${Math.min(length, scale)}}0{${Math.max(length - scale, 0)}}`;
  const any = `(?:${scale > 0 ? `[0-9]{1,${scale}}0*` : "0+"})`;
  if (!withoutThreeDecimals) return `^[+-]?(?:[0-9]+|[0-9]*\\.${any})$`;
  const longer = scale >= 4 ? `[0-9]{4,${scale}}0*` : `${fraction(4)}0*`;
  const notThree = `(?:${fraction(1)}|${fraction(2)}|${longer})`;
  return `^[+-]?(?:[0-9]+|[0-9]*\\.${notThree}|(?:0[0-9]*|[0-9]{4,}|)\\.${any})$`;
}

function readDate(source: Value, conventions: Conventions): Column {
  const { type, value } = source;
  if (type === "date") return value;
  if (type !== "string" && !isWhole(type)) return readTimestamp(source, conventions).cast("date");
  const text = value.cast("string");
  const number = type === "string" ? when(length(text).eq(8), text.tryCast("int")) : value.tryCast("int");
  const iso = readTimestamp({ type: "string", value: text }, conventions).cast("date");
  return coalesce(fromCompactDay(number), iso);
}

/** From 20260301, by arithmetic, which is several times as quick as through text. */
function fromCompactDay(number: Column): Column {
  const parts = [number.div(10_000), number.div(100).mod(100), number.mod(100)].map((part) => part.cast("int"));
  // Years such as 3011 are more likely a day and a month.
  const hasYear = number.div(10_000_000).isin([1, 2, 9]);
  return when(hasYear, callFunction("try_make_timestamp_ntz", ...parts, 0, 0, 0).cast("date"));
}

function readTimestamp({ type, value }: Value, { timeZone }: Conventions): Column {
  const inZone = (instant: Column): Column =>
    callFunction("convert_timezone", "UTC", timeZone, instant.cast("timestamp_ntz"));
  if (type === "timestamp") return inZone(value);
  if (type === "timestamp_ntz" || type === "date") return value.cast("timestamp_ntz");
  if (type !== "string") return lit(null).cast("timestamp_ntz");
  return when(value.rlike(LOCAL_TIME), value.tryCast("timestamp_ntz")).when(
    value.rlike(ZONED_TIME),
    inZone(regexpReplace(value, `(${MINUTE})([Z+-])`, "$1:00$2").tryCast("timestamp")),
  );
}
