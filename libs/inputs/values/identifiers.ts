// Identifiers that have been through a float, and those that the request replaces.
import type { InputSpec } from "#contract";
import { type Column, callFunction, col, lit, max, named, when } from "#spark-connect";
import { type Layout, type Mapped, originsOf, partNumber, type Reading, type SourceColumn } from "../layout.ts";
import { endsInPointZero, POINT_ZERO, withoutPointZero } from "./characters.ts";
import { tidy } from "./text.ts";
import { isBlank, readText } from "./typing.ts";

/** The input's text columns that the source holds as text. */
export function identifiersOf({ sources }: Mapped, { input }: Pick<Reading, "input">): [string, SourceColumn][] {
  return [...sources].filter(
    ([name, { type, isFixed }]) => input.columns[name]?.kind === "text" && type === "string" && !isFixed,
  );
}

/**
 * Drops `.0` from a column where all of some file's values have it. The input's other files lose it too, or an
 * identifier that is in both would become two. `mixed` names the columns that keep one.
 */
export async function withoutFloatEndings(
  all: Mapped[],
  reading: Reading,
): Promise<{ mapped: Mapped[]; mixed: string[] }> {
  const endings = (await Promise.all(all.map((mapped) => endingsIn(mapped, reading)))).flat();
  const dropped = [...endings.filter(({ isOfAll }) => isOfAll).map(({ name }) => name), ...(await plainKeys(reading))];
  const mapped = all.map((one) => {
    const changed = identifiersOf(one, reading)
      .filter(([name]) => dropped.includes(name))
      .map(
        ([name, source]) =>
          [name, { ...source, value: withoutPointZero(source.value), madeOf: originsOf(source) }] as const,
      );
    return { ...one, sources: new Map([...one.sources, ...changed]), isSurveyed: true };
  });
  return { mapped, mixed: [...new Set(endings.map(({ name }) => name))].filter((name) => !dropped.includes(name)) };
}

/** One for each column and file that has any. */
async function endingsIn(mapped: Mapped, reading: Reading): Promise<{ name: string; isOfAll: boolean }[]> {
  const identifiers = identifiersOf(mapped, reading).filter(
    ([name]) => !reading.within || !reading.input.within?.on.includes(name),
  );
  if (identifiers.length === 0) return [];
  const apart: Layout = { ...mapped.layout, ...mapped.layout.apart?.() };
  const whole = apart.origin?.hasRaggedRows ? apart.frame.filter(apart.origin.raggedText.isNull()) : apart.frame;
  const questions = identifiers.flatMap(([, source], index) => {
    const hasIt = endsInPointZero(source.value).and(source.value.rlike(POINT_ZERO));
    return named({
      [`with_${index}`]: inAny(hasIt),
      [`without_${index}`]: inAny(isBlank(source).not().and(hasIt.not())),
    });
  });
  const answers = await whole
    .withColumn("_numbered", partNumber(apart))
    .groupBy("_numbered")
    .agg(...questions)
    .collect();
  return answers.flatMap((row) =>
    identifiers.flatMap(([name], index) => (row[`with_${index}`] ? { name, isOfAll: !row[`without_${index}`] } : [])),
  );
}

/** A key that is looked up must be spelt as the input that looks it up has it, whatever its own file's habit. */
async function plainKeys({ within, input }: Reading): Promise<string[]> {
  const names = input.within?.on.filter((name) => input.columns[name]?.kind === "text") ?? [];
  if (!within || names.length === 0) return [];
  const row = await within.agg(...names.map((name) => inAny(col(name).rlike(POINT_ZERO)).alias(name))).first();
  return names.filter((name) => !row?.[name]);
}

function inAny(holds: Column): Column {
  return max(when(holds, 1).otherwise(0));
}

export function withReplacements(mapped: Mapped, { replace = {} }: InputSpec): Mapped {
  const sources = new Map(mapped.sources);
  for (const [name, replacements] of Object.entries(replace)) {
    const source = sources.get(name);
    const pairs = Object.entries(replacements).map(([from, to]) => [tidy(from), tidy(String(to))] as const);
    if (!source || source.type === "unsupported" || pairs.length === 0) continue;
    const text = source.type === "string" ? source.value : readText(source);
    const isReplaced = text.isin(pairs.map(([from]) => from));
    const value = callFunction("when", ...pairs.flatMap(([from, to]) => [text.eq(from), lit(to)]), text);
    const own = source.type === "string" ? (source.forms ?? []) : [{ ...source, when: source.value.isNotNull() }];
    sources.set(name, {
      ...source,
      type: "string",
      value: source.type === "string" ? value : when(isReplaced, value).otherwise(source.value.cast("string")),
      forms: own.map(({ when: holds, type, value }) => ({
        type,
        value,
        when: holds.and(isReplaced.eqNullSafe(true).not()),
      })),
      hash: undefined,
      madeOf: originsOf(source),
    });
  }
  return { ...mapped, sources };
}
