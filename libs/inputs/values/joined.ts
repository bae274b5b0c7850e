// One of the input's columns from two of the source's.
import type { FieldSpec } from "#definition";
import { type Column, coalesce, concat, concatWs, lit, lpad, regexpReplace, when } from "#spark-connect";
import type { SourceColumn } from "../layout.ts";
import { isBlank } from "./typing.ts";

/** The days that databases and spreadsheets put before a time that has none. */
const NO_DAY = "^(1899-12-3[01]|1900-01-01|1970-01-01)[ T]";
const MIDNIGHT = "[ T](0?0:00(:00(\\.0+)?)?|12:00(:00)? ?[Aa][Mm])Z?$";

const textOf = ({ value }: SourceColumn): Column => value.cast("string");

export function joined(first: SourceColumn, second: SourceColumn, field: FieldSpec): SourceColumn {
  const both = { name: `${first.name} + ${second.name}`, madeOf: [first, second] };
  if ([first.type, second.type].includes("unsupported")) return { ...both, type: "unsupported", value: lit(null) };
  if (field.kind === "date" || field.kind === "timestamp") {
    return { ...both, type: "string", value: dayAndTime(first, second) };
  }
  const isUnused = (side: SourceColumn): Column => ("scale" in field ? hasNoAmount(side) : isBlank(side));
  const takesFirst = isBlank(second).or(isUnused(second).and(isBlank(first).not()));
  const takesSecond = takesFirst.not().and(isUnused(first));
  // Where both are filled, the text reads as no number, and the row is bad.
  const ofBoth = concat(textOf(first), lit(" and "), textOf(second));
  const hasNeither = takesFirst.not().and(takesSecond.not());
  return {
    ...both,
    type: "string",
    value: when(takesFirst, textOf(first)).when(takesSecond, textOf(second)).otherwise(ofBoth),
    hasLargeExponents: first.hasLargeExponents,
    forms: [
      ...formsOf(first, takesFirst),
      ...formsOf(second, takesSecond),
      { when: hasNeither, type: "string", value: lit(null).cast("string") },
    ],
  };
}

/** Ledgers put 0.00 or a dash on the side that is not used. */
export function hasNoAmount(side: SourceColumn): Column {
  return isBlank(side).or(textOf(side).rlike("^[^1-9]*(0|^[^A-Za-z]*[-\u2013\u2014])[^1-9]*$|^0E-[0-9]+$"));
}

function formsOf({ type, value, forms = [] }: SourceColumn, isTaken: Column): NonNullable<SourceColumn["forms"]> {
  if (type !== "string") return [{ when: isTaken, type, value }];
  return forms.map((form) => ({ ...form, when: isTaken.and(form.when) }));
}

function dayAndTime(day: SourceColumn, time: SourceColumn): Column {
  const clock = regexpReplace(textOf(time), NO_DAY, "");
  // A number has lost its zeros, so its 1005 may be 10:05 or 00:10:05.
  const isNumber = (time.forms ?? []).reduce((either, form) => either.or(form.when), lit(time.type !== "string"));
  const withColons = when(clock.rlike("^[0-9]{5,6}$"), regexpReplace(lpad(clock, 6, "0"), "^(..)(..)(..)$", "$1:$2:$3"))
    .when(clock.rlike("^[0-9]{4}$").and(isNumber.not()), regexpReplace(clock, "^(..)(..)$", "$1:$2"))
    .when(clock.neq(""), clock);
  return concatWs(" ", regexpReplace(coalesce(textOf(day), lit("")), MIDNIGHT, ""), withColons);
}
