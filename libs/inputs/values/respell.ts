import { abs, type Column, callFunction, coalesce, col, when } from "#spark-connect";
import type { Mapped } from "../layout.ts";
import { groupBy, originsOf, partNumber } from "../layout.ts";
import {
  type DateOrder,
  dateParts,
  isoFromEpoch,
  isoFromPadded,
  isoFromParts,
  isoFromSerial,
  paddedDate,
  ZERO_DATE,
} from "./dates.ts";
import { type NumberStyle, respeltNumber, styleOf } from "./numbers.ts";
import type { Spelling } from "./settle.ts";
import { type Spelt, speltColumns } from "./survey.ts";
import type { Conventions } from "./typing.ts";

/**
 * Gives a column of its own to each text that is tidied or joined, and may be spelt in several ways. It is about to
 * meet dozens of patterns, and each would carry a copy of its expression.
 */
export function withTextsNamed(mapped: Mapped): Mapped {
  const { layout } = mapped;
  const computed = speltColumns(mapped).filter(
    ({ source }) => source.type === "string" && (source.madeOf || layout.keeping !== "staged"),
  );
  if (computed.length === 0) return mapped;
  const textName = (name: string): string => `_written_${name}`;
  const frame = layout.frame.withColumns(Object.fromEntries(computed.map(({ name, text }) => [textName(name), text])));
  const sources = new Map(mapped.sources);
  for (const { name, source } of computed)
    sources.set(name, { ...source, value: col(textName(name)), madeOf: originsOf(source) });
  return { ...mapped, layout: { ...layout, frame }, sources };
}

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
  const byOrder = (read: (order: DateOrder) => Column): Column => byPart(({ dateOrder = "dmy" }) => dateOrder, read);
  function digitsOf({ text, source, isTyped }: Spelt, style: NumberStyle): Column {
    const asWritten = byPart(
      ({ decimal = "." }) => decimal,
      (mark) => respeltNumber(text, mark, style),
    );
    return source.forms?.length ? when(isTyped, respeltNumber(text, ".", style)).otherwise(asWritten) : asWritten;
  }
  function stagesOf(spelt: Spelt): Column[] {
    const { name, field, text, source } = spelt;
    if ("scale" in field) return [digitsOf(spelt, styleOf(field, minorUnits))];
    const [padded, parts] = [col(stageName(0, name)), col(stageName(1, name))];
    const anyParts = byOrder((order) => dateParts(text, order));
    const ofUsual = byOrder((order) => isoFromPadded(padded, order));
    const ofOthers = coalesce(
      when(text.rlike(ZERO_DATE), ""),
      isoFromParts(parts, timeZone),
      isoFromSerial(text, source.isFrom1904),
      isoFromEpoch(text, field.kind === "date"),
    );
    return [paddedDate(text), when(padded.isNull(), anyParts), when(padded.isNull(), ofOthers).otherwise(ofUsual)];
  }

  const sources = new Map(mapped.sources);
  const stages: Record<string, Column>[] = [];
  for (const spelt of speltColumns(mapped).filter(({ name }) => names.has(name))) {
    const { name, field, source } = spelt;
    const own = stagesOf(spelt);
    for (const [at, value] of own.entries())
      stages[at] = { ...stages[at], [stageName(at, name)]: workedOutOnce(value) };
    const type = "scale" in field ? "digits" : "string";
    sources.set(name, { ...source, respelt: { type, value: col(stageName(own.length - 1, name)) } });
  }
  const frame = stages.reduce((rows, stage) => rows.withColumns(stage), layout.frame);
  return { ...mapped, layout: { ...layout, frame }, sources };
}

function stageName(stage: number, name: string): string {
  return `_respelt_${stage}_${name}`;
}

/**
 * Both engines copy an expression into every later filter on its column, and these would grow to thousands of patterns.
 * Neither copies one that looks random.
 */
function workedOutOnce(value: Column): Column {
  return when(abs(callFunction("rand")).lt(2), value);
}
