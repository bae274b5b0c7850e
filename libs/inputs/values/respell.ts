import { abs, type Column, callFunction, coalesce, col, when } from "#spark-connect";
import type { Mapped } from "../layout.ts";
import { groupBy, partNumber } from "../layout.ts";
import { dateParts, isoFromEpoch, isoFromParts, isoFromSerial, ZERO_DATE } from "./dates.ts";
import { respeltNumber, styleOf } from "./numbers.ts";
import type { Spelling } from "./settle.ts";
import { type Spelt, speltColumns } from "./survey.ts";
import type { Conventions } from "./typing.ts";

/**
 * Adds the plain spelling of the named columns. Each stage is a column of its own, because the next uses it several
 * times, and an expression would be worked out again for each.
 */
export function respelt(
  mapped: Mapped,
  names: ReadonlySet<string>,
  spellings: ReadonlyMap<number, Spelling>,
  { minorUnits, timeZone }: Conventions,
): Mapped {
  const { layout } = mapped;
  const byPart = <Choice>(choiceOf: (spelling: Spelling) => Choice, read: (choice: Choice) => Column): Column => {
    const choices = layout.parts.map(({ number }) => ({ number, choice: choiceOf(spellings.get(number) ?? {}) }));
    const [first, ...others] = groupBy(choices, ({ choice }) => choice);
    return others.reduce(
      (otherwise, group) =>
        when(partNumber(layout).isin(group.map(({ number }) => number)), read(group[0].choice)).otherwise(otherwise),
      read(first?.[0].choice as Choice),
    );
  };
  function firstStage({ field, text, source, isTyped }: Spelt): Column {
    if (!("scale" in field))
      return byPart(
        ({ dateOrder = "dmy" }) => dateOrder,
        (order) => dateParts(text, order),
      );
    const style = styleOf(field, minorUnits);
    const asWritten = byPart(
      ({ decimal = "." }) => decimal,
      (mark) => respeltNumber(text, mark, style),
    );
    return source.forms?.length ? when(isTyped, respeltNumber(text, ".", style)).otherwise(asWritten) : asWritten;
  }

  const columns = speltColumns(mapped).filter(({ name }) => names.has(name));
  const stage = (number: number, name: string): string => `_respelt_${number}_${name}`;
  const dates = columns.filter(({ field }) => !("scale" in field));
  const isoOf = ({ name, field, text, source }: Spelt): Column =>
    coalesce(
      when(text.rlike(ZERO_DATE), ""),
      isoFromParts(col(stage(1, name)), timeZone),
      isoFromSerial(text, source.isFrom1904),
      isoFromEpoch(text, field.kind === "date"),
    );
  const frame = layout.frame
    .withColumns(Object.fromEntries(columns.map((spelt) => [stage(1, spelt.name), workedOutOnce(firstStage(spelt))])))
    .withColumns(Object.fromEntries(dates.map((spelt) => [stage(2, spelt.name), workedOutOnce(isoOf(spelt))])));

  const sources = new Map(mapped.sources);
  for (const spelt of columns) {
    const [type, last] = dates.includes(spelt) ? ["string", 2] : ["digits", 1];
    sources.set(spelt.name, { ...spelt.source, respelt: { type, value: col(stage(last, spelt.name)) } });
  }
  return { ...mapped, layout: { ...layout, frame }, sources };
}

/**
 * Both engines copy an expression into every later filter on its column, and these would grow to thousands of patterns.
 * Neither copies one that looks random.
 */
function workedOutOnce(value: Column): Column {
  return when(abs(callFunction("rand")).lt(2), value);
}
