// Asks the engine how an input's numbers and dates are written.
import type { FieldSpec } from "#definition";
import { type Column, col, lit, named, type Row, when } from "#spark-connect";
import type { Mapped } from "../layout.ts";
import { type Part, partNumber, type SourceColumn } from "../layout.ts";
import { signsIn } from "./currencies.ts";
import { orderShownBy } from "./dates.ts";
import { markShownBy, styleOf } from "./numbers.ts";
import { type Conventions, isNumeric, typed } from "./typing.ts";

export type Topic = "decimal" | "dateOrder" | "currency";

/** A column whose values may be spelt in several ways. */
export interface Spelt {
  name: string;
  field: FieldSpec;
  source: SourceColumn;
  /** The value as text. */
  text: Column;
  /** Where true, it is a number with a type of its own, and owes nothing to its file's conventions. */
  isTyped: Column;
}

/** Something that one or more values of a column show, in one part. */
export interface Clue {
  part: Part;
  /** The input's name for the column. */
  name: string;
  topic: Topic;
  shows: string;
  /** Whether those values read only once they are respelt. */
  needsRespelling: boolean;
  firstExample(): Promise<{ column: string; line?: number; value: string }>;
}

export function speltColumns({ sources, fields }: Mapped): Spelt[] {
  return [...sources].flatMap(([name, source]) => {
    const field = fields[name] as FieldSpec;
    const isDate = field.kind === "date" || field.kind === "timestamp";
    const numbers = source.forms?.filter(({ type }) => type !== "string") ?? [];
    const isTyped = numbers.reduce((either, form) => either.or(form.when), lit(false));
    if (isDate && isNumeric(source.type)) {
      return { name, field, source, text: source.value.tryCast("decimal(24,9)").cast("string"), isTyped };
    }
    const isSpelt = source.type === "string" && !source.isFixed && (isDate || "scale" in field);
    return isSpelt ? { name, field, source, text: source.value, isTyped } : [];
  });
}

/** Two questions need the mark, which is costly to work out. */
const markColumn = (name: string): string => `_mark_${name}`;

/** Every row counts, also those that the job leaves out: they are of the same file. */
export async function survey(mapped: Mapped, conventions: Conventions): Promise<Clue[]> {
  const { layout } = mapped;
  const columns = speltColumns(mapped);
  const questions = columns.flatMap((spelt) => questionsOn(spelt, conventions));
  if (questions.length === 0) return [];
  // A ragged row's cells may be halves of a number.
  const rows = layout.origin ? layout.frame.filter(layout.origin.raggedText.isNull()) : layout.frame;
  const marks = columns.flatMap(({ name, field, text }) =>
    "scale" in field ? [[markColumn(name), markShownBy(text, styleOf(field, conventions.minorUnits))]] : [],
  );
  const whole = marks.length > 0 ? rows.withColumns(Object.fromEntries(marks)) : rows;
  const asked = questions.flatMap(({ shows, isPlain }, index) =>
    named({ [`shows_${index}`]: shows, [`plain_${index}`]: isPlain }),
  );
  const answers = await whole
    .select(partNumber(layout).alias("part"), ...asked)
    .distinct()
    .collect();

  const cluesIn = (row: Row): Clue[] =>
    questions.flatMap(({ spelt, topic, shows }, index) => {
      const shown = row[`shows_${index}`];
      const part = layout.parts.find(({ number }) => number === row.part);
      if (typeof shown !== "string" || !part) return [];
      const firstExample: Clue["firstExample"] = async () => {
        const found = await whole
          .filter(partNumber(layout).eq(part.number).and(shows.eq(shown)))
          .select(...named({ line: layout.origin?.line ?? lit(0), value: spelt.text }))
          .orderBy("line", "value")
          .first();
        return { column: spelt.source.name, line: Number(found?.line) || undefined, value: String(found?.value) };
      };
      return { part, name: spelt.name, topic, shows: shown, needsRespelling: !row[`plain_${index}`], firstExample };
    });
  return answers.flatMap(cluesIn);
}

function questionsOn(
  spelt: Spelt,
  conventions: Conventions,
): { spelt: Spelt; topic: Topic; shows: Column; isPlain: Column }[] {
  const { name, field, source, text, isTyped } = spelt;
  const isPlain = typed(source, field, conventions).isNotNull();
  if (!("scale" in field)) return [{ spelt, topic: "dateOrder", shows: orderShownBy(text), isPlain }];

  const style = styleOf(field, conventions.minorUnits);
  const shownMark = col(markColumn(name));
  const mark = when(isTyped, "none").otherwise(shownMark);
  const currency = when(text.rlike("[^-0-9.,]"), when(isPlain.not().and(shownMark.isNotNull()), signsIn(text)));
  return [
    { spelt, topic: "decimal", shows: mark, isPlain },
    ...(style.unit === "currency" ? [{ spelt, topic: "currency" as const, shows: currency, isPlain: lit(true) }] : []),
  ];
}
