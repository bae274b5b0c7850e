// Numbers as people write them. Patterns use [0-9], because Sail's \d also takes other scripts' digits.
import type { NumberSpec } from "#definition";
import { type Column, callFunction, concat, length, lit, regexpExtract, regexpReplace, when } from "#spark-connect";
import { ABBREVIATED, CURRENCY, USUAL_CURRENCY } from "./currencies.ts";

export type DecimalMark = "." | ",";

export const SPACE = "[ \u00a0\u2009\u202f]";
const SIGN = "[-+\u2212]";
/** How an accounting format shows zero. */
const DASH = "[-\u2013\u2014]";
/** Its groups are the sign, the whole part, the fraction and the power. M stands for the mark. */
const EXPONENT = "^([-+]?)([0-9]+)(?:M([0-9]+))?[Ee]\\+?(-?0*[0-2]?[0-9])$";
const WHOLE = "^-?[0-9]+$";
const ZEROS = "0".repeat(30);

/** Which signs a column's numbers may carry. */
export interface NumberStyle {
  unit: "currency" | "percent" | "none";
  /** False for a column too small to hold a thousand, whose `1.500` therefore has one reading. */
  hasThousands: boolean;
}

export function styleOf({ kind, range, isPercent }: NumberSpec, minorUnits: boolean): NumberStyle {
  const hasThousands = !(Number(range.max ?? range.below) < 1000) || (minorUnits && kind === "money");
  return { unit: isPercent ? "percent" : kind === "money" && !minorUnits ? "currency" : "none", hasThousands };
}

/** What a text shows of its file: a decimal mark, `open` where it has two readings, or `none`. Null if it is no number. */
export function markShownBy(text: Column, style: NumberStyle): Column {
  const fits = (mark: DecimalMark): Column => isNumber(text, mark, style).or(text.rlike(exponentPattern(mark)));
  const withEither = when(text.rlike("[0-9][.,][0-9]"), "open").otherwise("none");
  return when(text.rlike(WHOLE), "none")
    .when(text.rlike(usualPattern(",")), ",")
    .when(text.rlike(usualPattern(".")), ".")
    .when(fits("."), when(fits(","), withEither).otherwise("."))
    .when(fits(","), ",");
}

/** As `-1234.50`, or null. Only characters are moved, so nothing is rounded. */
export function respeltNumber(text: Column, mark: DecimalMark, style: NumberStyle): Column {
  const others = style.unit === "currency" ? `${ABBREVIATED}|[^0-9${mark}]` : `[^0-9${mark}]`;
  const digits = callFunction("translate", regexpReplace(text, others, ""), mark, ".");
  const sign = when(text.rlike("[-(\u2212]"), "-").otherwise("");
  return when(text.rlike(`${WHOLE}|${usualPattern(mark)}`), callFunction("replace", text, mark, "."))
    .when(isNumber(text, mark, style), concat(sign, lit("0"), digits))
    .when(text.rlike(exponentPattern(mark)), withPointMoved(text, exponentPattern(mark)));
}

/** Short patterns are tried first, because Sail compiles a long one again for each batch of rows that reaches it. */
function usualPattern(mark: DecimalMark): string {
  return `^-?[0-9]+[${mark}][0-9]{1,2}$`;
}

function isNumber(text: Column, mark: DecimalMark, style: NumberStyle): Column {
  const fits = (currency: string): Column => text.rlike(numberPattern(mark, style, currency));
  if (style.unit !== "currency") return fits("");
  const figures = "[-+0-9.,() \u00a0]*";
  const hasNoOther = text.rlike(`^${figures}(?:${USUAL_CURRENCY}${figures}){0,2}$`);
  return when(hasNoOther, fits(USUAL_CURRENCY)).otherwise(fits(CURRENCY));
}

function numberPattern(mark: DecimalMark, { unit, hasThousands }: NumberStyle, currency: string): string {
  const separators = hasThousands ? [mark === "." ? "," : "\\.", SPACE, "['\u2019]"] : [];
  const grouped = separators.map((separator) => `|[1-9][0-9]{0,2}(?:${separator}[0-9]{3})+`).join("");
  const indian = hasThousands && mark === "." ? "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" : "";
  const fraction = `[${mark}][0-9]+`;
  const number = `(?:(?:[0-9]+${grouped}${indian})(?:${fraction})?|${fraction})`;
  const signed = (core: string): string => `(?:(?:${SIGN}${SPACE}*)?${core}|${core}${SPACE}?${SIGN}|\\(${core}\\))`;
  if (unit === "none") return `^${signed(number)}$`;
  if (unit === "percent") {
    const withUnit = (core: string): string => `(?:%${SPACE}*${core}|${core}(?:${SPACE}*%)?)`;
    return `^(?:${signed(withUnit(number))}|${withUnit(signed(number))})$`;
  }
  // The list of currencies is long, so it is written as few times as can be, and tried last.
  const [before, after] = [`(?:${currency}${SPACE}*)??`, `(?:${SPACE}*${currency})??`];
  const outside = `${before}(?:${signed(number)}|${DASH})${after}`;
  return `^(?:${outside}|${signed(`${before}${number}${after}`)})$`;
}

function exponentPattern(mark: DecimalMark): string {
  return EXPONENT.replace("M", `[${mark}]`);
}

function withPointMoved(text: Column, pattern: string): Column {
  const [sign, whole, fraction, power] = [1, 2, 3, 4].map((group) => regexpExtract(text, pattern, group)) as Four;
  const digits = concat(lit(ZEROS), whole, fraction, lit(ZEROS));
  const point = length(whole).plus(power.tryCast("int")).plus(ZEROS.length);
  const before = regexpReplace(callFunction("substring", digits, 1, point), "^0+", "");
  const after = regexpReplace(callFunction("substring", digits, point.plus(1)), "0+$", "");
  return concat(sign, lit("0"), before, lit("."), after, lit("0"));
}

type Four = [Column, Column, Column, Column];
