import { JobFailure } from "#contract";
import { type Cause, type FieldSpec, type Input, mustBeFilled, type Range } from "#definition";
import {
  allOf,
  anyOf,
  type Column,
  callFunction,
  coalesce,
  col,
  type DataFrame,
  decimal,
  lit,
  named,
  toJson,
  when,
} from "#spark-connect";
import type { Layout, SourceColumn } from "./layout.ts";
import { mayBePadded } from "./trimming.ts";
import { type Conventions, expectation, typed } from "./typing.ts";

/** The columns that an input's rows carry beside their own. The engine computes only those that a query uses. */
export const META = {
  /** Null on a good row. Otherwise the position, in the input's `causes`, of the first thing wrong with it. */
  cause: "_cause",
  value: "_value",
  file: "_file",
  line: "_line",
  asRead: "_as_read",
  /** A ragged row's cells may have shifted, so its key may be another cell's value. */
  keyInDoubt: "_key_in_doubt",
  isRagged: "_is_ragged",
  /** Whether a text that is read starts or ends with a blank. */
  isPadded: "_is_padded",
} as const;

export interface RowCause extends Cause {
  column?: string;
}

interface RowRule extends RowCause {
  broken: Column;
}

const textOf = (name: string): string => `_text_${name}`;
const isBlank = (name: string): string => `_blank_${name}`;

/** One layout's rows under the input's names and types, with what `judged` needs. */
export function typedRows(
  input: Input,
  layout: Layout,
  sources: ReadonlyMap<string, SourceColumn>,
  conventions: Conventions,
): DataFrame {
  const cells = Object.entries(input.columns).flatMap(([name, field]) => {
    const source = sources.get(name);
    if (source && source.type === "unsupported") {
      const file = layout.files[0]?.manifest.name;
      throw new JobFailure(
        "unreadable_file",
        `${source.name} in ${file} holds lists, records or raw bytes. Export it as ${field.kind}.`,
      );
    }
    const value = source?.value ?? lit(null);
    const blank = source?.type === "string" ? value.isNull().or(value.eq("")) : value.isNull();
    const read = source ? typed(source, field, conventions) : value.cast(field.sqlType);
    const fallback = field.default === undefined ? undefined : lit(field.default).cast(field.sqlType);
    return named({
      [name]: fallback ? when(blank, fallback).otherwise(read) : read,
      // Shown at its full width, a 32-bit 10.1 tells why it is not 10.10.
      [textOf(name)]: (source?.type === "float" ? value.cast("double") : value).cast("string"),
      [isBlank(name)]: blank,
    });
  });
  const { file = lit(null), line = lit(null), raggedText = lit(null).cast("string") } = layout.origin ?? {};
  return layout.frame.select(
    ...cells,
    ...named({
      [META.isRagged]: raggedText.isNotNull(),
      [META.isPadded]: mayBePadded([...sources.values()]),
      [META.file]: file.cast("int"),
      [META.line]: line.cast("bigint"),
      [META.asRead]: coalesce(raggedText, asJson(layout.columns)),
      [META.keyInDoubt]: raggedText.isNotNull().and(keyIsInPlace(input, layout, sources, conventions).not()),
    }),
  );
}

/** Gives each row its cause, if it is bad, and the causes that those numbers stand for. */
export function judged(input: Input, rows: DataFrame, conventions: Conventions): [DataFrame, RowCause[]] {
  const rules: RowRule[] = [
    {
      broken: col(META.isRagged),
      reason: "the row has more or fewer cells than the header",
      remedy: "Add the missing cells, or put quotes around a cell that holds a comma.",
    },
    ...Object.entries(input.columns).flatMap(([name, field]) => rulesOf(name, field, conventions)),
  ];
  const firstBroken = (outcome: (rule: RowRule, position: number) => Column): Column =>
    callFunction("when", ...rules.flatMap((rule, position) => [rule.broken, outcome(rule, position)]));
  const frame = rows.select(
    ...Object.keys(input.columns),
    ...[META.file, META.line, META.asRead, META.keyInDoubt, META.isRagged, META.isPadded],
    firstBroken((_, position) => lit(position)).alias(META.cause),
    firstBroken(({ column }) => col(column === undefined ? META.asRead : textOf(column))).alias(META.value),
  );
  return [frame, rules.map(({ broken: _broken, ...cause }) => cause)];
}

function rulesOf(column: string, field: FieldSpec, conventions: Conventions): RowRule[] {
  const blank = col(isBlank(column));
  const rules = [
    {
      broken: blank.not().and(col(column).isNull()),
      reason: `${column} is not ${expectation(field, conventions)}`,
      remedy: "Correct the value.",
    },
  ];
  const remedy = "Fill it in, name the source's column under `columns`, or give a value under `constants`.";
  if (mustBeFilled(field)) rules.push({ broken: blank, reason: `${column} is empty`, remedy: "Fill it in." });
  if (field.neededOn) {
    const { rows, label } = field.neededOn;
    rules.push({ broken: blank.and(rows), reason: `${column} is missing, and is needed ${label}`, remedy });
  }
  const bounds = "range" in field ? boundsOf(col(column), field.range) : [];
  if (bounds.length > 0) {
    rules.push({
      broken: allOf(bounds.map(([holds]) => holds)).not(),
      reason: `${column} must be ${bounds.map(([, words]) => words).join(" and ")}`,
      remedy: "Correct the value.",
    });
  }
  return rules.map((rule) => ({ ...rule, column }));
}

function boundsOf(value: Column, { min, above, max, below }: Range): [holds: Column, words: string][] {
  // A whole bound is sent as an integer, which spares an integer column a cast to decimal on every row.
  const bound = (text: string): Column => (text.includes(".") ? decimal(text) : lit(BigInt(text)));
  const bounds: [Column, string][] = [];
  if (min !== undefined) bounds.push([value.gte(bound(min)), `at least ${min}`]);
  if (above !== undefined) bounds.push([value.gt(bound(above)), `above ${above}`]);
  if (max !== undefined) bounds.push([value.lte(bound(max)), `at most ${max}`]);
  if (below !== undefined) bounds.push([value.lt(bound(below)), `below ${below}`]);
  return bounds;
}

/** A date that reads in its own column shows that no cell before it has shifted. */
function keyIsInPlace(
  input: Input,
  layout: Layout,
  sources: ReadonlyMap<string, SourceColumn>,
  conventions: Conventions,
): Column {
  const positionOf = (name: string): number => layout.columns.indexOf(sources.get(name) as SourceColumn);
  const lastKeyPosition = Math.max(...input.key.map(positionOf));
  const anchors = Object.entries(input.columns).flatMap(([name, field]) => {
    const source = sources.get(name);
    const isAnchor = (field.kind === "date" || field.kind === "timestamp") && positionOf(name) >= lastKeyPosition;
    return source && isAnchor ? [typed(source, field, conventions).isNotNull()] : [];
  });
  return anyOf(anchors);
}

function asJson(columns: readonly SourceColumn[]): Column {
  const names = columns.map(({ name }) => name);
  const pairs = columns.flatMap(({ name, type, value }, position) => {
    const label = name !== "" && names.indexOf(name) === position ? name : `${name}#${position + 1}`;
    const text = value.cast("string");
    return type !== "unsupported" ? [label, when(text.neq(""), text)] : [];
  });
  return toJson(callFunction("named_struct", ...pairs));
}
