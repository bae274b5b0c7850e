// Numbers as people write them. Patterns use [0-9], because Sail's \d also takes other scripts' digits.
import type { NumberSpec } from "#definition";
import { type Column, callFunction, concat, length, lit, regexpExtract, regexpReplace, when } from "#spark-connect";

export type DecimalMark = "." | ",";

export const SPACE = "[ \u00a0\u2009\u202f]";
/** The signs of one currency, or of several that share the dollar's. */
export const CURRENCIES = { "€": "€|EUR", "£": "£|GBP", "¥": "¥|JPY|CNY", $: "(?:US|R)?\\$|USD|COP|MXN|ARS|CLP|BRL" };
const SIGN = "[-+\u2212]";
/** Its groups are the sign, the whole part, the fraction and the power. M stands for the mark. */
const EXPONENT = "^([-+]?)([0-9]+)(?:M([0-9]+))?[Ee]\\+?(-?0*[0-2]?[0-9])$";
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
  const fits = (mark: DecimalMark): Column => text.rlike(`${numberPattern(mark, style)}|${exponentPattern(mark)}`);
  const withEither = when(text.rlike("[.,]"), "open").otherwise("none");
  return when(fits("."), when(fits(","), withEither).otherwise(".")).when(fits(","), ",");
}

/** As `-1234.50`, or null. Only characters are moved, so nothing is rounded. */
export function respeltNumber(text: Column, mark: DecimalMark, style: NumberStyle): Column {
  const digits = callFunction("translate", regexpReplace(text, `[^0-9${mark}]`, ""), mark, ".");
  const sign = when(text.rlike("[-(\u2212]"), "-").otherwise("");
  return when(text.rlike(numberPattern(mark, style)), concat(sign, digits)).when(
    text.rlike(exponentPattern(mark)),
    withPointMoved(text, exponentPattern(mark)),
  );
}

function numberPattern(mark: DecimalMark, { unit, hasThousands }: NumberStyle): string {
  const separators = hasThousands ? [mark === "." ? "," : "\\.", SPACE, "['\u2019]"] : [];
  const grouped = separators.map((separator) => `|[1-9][0-9]{0,2}(?:${separator}[0-9]{3})+`).join("");
  const fraction = `[${mark}][0-9]+`;
  const number = `(?:(?:[0-9]+${grouped})(?:${fraction})?|${fraction})`;
  const signs = { currency: `(?i:${Object.values(CURRENCIES).join("|")})`, percent: "%", none: undefined }[unit];
  const withUnit = (core: string): string =>
    signs ? `(?:${signs}${SPACE}*${core}|${core}(?:${SPACE}*${signs})?)` : core;
  const signed = (core: string): string => `(?:(?:${SIGN}${SPACE}*)?${core}|${core}${SPACE}?${SIGN}|\\(${core}\\))`;
  return `^(?:${signed(withUnit(number))}${signs ? `|${withUnit(signed(number))}` : ""})$`;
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
