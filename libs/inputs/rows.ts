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
import { hasCents } from "#wording";
import { CURRENCY_COLUMN } from "./currency-column.ts";
import { unreadable } from "./formats/unreadable.ts";
import type { Mapped } from "./layout.ts";
import { originsOf, partNumber, type Reading, type SourceColumn } from "./layout.ts";
import { endsInPointZero } from "./values/characters.ts";
import { identifiersOf } from "./values/identifiers.ts";
import { mayBeUntidy } from "./values/text.ts";
import {
  type Conventions,
  conventionsOf,
  expectation,
  isBlank,
  readText,
  typed,
  typedOrDefault,
} from "./values/typing.ts";
import { conditionColumn, conditionsOf, type Filtered } from "./where.ts";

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
  /** Whether a text that is read may need tidying, or is an identifier that ends in `.0`. */
  isUntidy: "_is_untidy",
  /** From the source's own column of that name. */
  currency: CURRENCY_COLUMN,
} as const;

export const FILE_NUMBER = "file_number";

/** What the job's rules see. */
export function columnsOf({ columns, feed, counted }: Input): string[] {
  return [...Object.keys(columns), ...(feed || counted ? [FILE_NUMBER] : [])];
}

export interface RowCause extends Cause {
  column?: string;
}

interface RowRule extends RowCause {
  broken: Column;
  /** The column that holds the value to show. */
  shown: string;
}

const textOf = (name: string): string => `_text_${name}`;
const blankOf = (name: string): string => `_blank_${name}`;

/** One layout's rows under the input's names and types, with what `judged` needs. */
export function typedRows(input: Input, filtered: Filtered, conventions: Conventions): DataFrame {
  const { layout, sources, undecided, turned } = filtered;
  const asWritten = (name: string): Column => {
    const source = sources.get(name);
    if (source?.type === "unsupported") {
      const problem = `its column ${source.name} holds lists, records or raw bytes. Export it as text.`;
      throw unreadable(layout.parts[0].name, problem);
    }
    return (source?.value ?? lit(null)).cast("string");
  };
  const cells = Object.entries(input.columns).flatMap(([name, field]) => {
    const source = sources.get(name);
    const [value, isTurned] = [typedOrDefault(source, field, conventions), turned[name]];
    return named({
      [textOf(name)]: asWritten(name),
      [name]: isTurned ? when(isTurned, value.negate()).otherwise(value) : value,
      [blankOf(name)]: source ? isBlank(source) : lit(true),
    });
  });
  const conditions = undecided.flatMap((isUndecided, index) => {
    const name = conditionColumn(index);
    return named({ [name]: isUndecided, [textOf(name)]: asWritten(name) });
  });
  const { file = lit(null), line = lit(null), raggedText = lit(null).cast("string") } = layout.origin ?? {};
  const isRagged = layout.origin?.hasRaggedRows ? raggedText.isNotNull() : lit(false);
  const isUntidy = anyOf([
    ...(layout.keeping === "staged" ? [] : [mayBeUntidy([...sources.values()], conventions.emptyWords)]),
    ...identifiersOf(filtered, { input }).map(([, { value }]) => endsInPointZero(value)),
  ]);
  const currency = sources.get(CURRENCY_COLUMN);
  return layout.frame.select(
    ...cells,
    ...conditions,
    ...(input.feed || input.counted ? [partNumber(layout).alias(FILE_NUMBER)] : []),
    ...named({
      [META.isRagged]: isRagged,
      [META.isUntidy]: isUntidy,
      [META.currency]: currency ? readText(currency) : lit(null).cast("string"),
      [META.file]: file.cast("int"),
      [META.line]: line.cast("bigint"),
      [META.asRead]: coalesce(raggedText, asJson(layout.columns)),
      [META.keyInDoubt]: isRagged.and(keyIsInPlace(input, filtered, conventions).not()),
    }),
  );
}

/** Gives each bad row its cause, as a position in `causesOf`. */
export function judged(rows: DataFrame, reading: Reading): DataFrame {
  const firstBroken = (outcome: (rule: RowRule, position: number) => Column): Column =>
    callFunction("when", ...rowRules(reading).flatMap((rule, position) => [rule.broken, outcome(rule, position)]));
  return rows.select(
    ...columnsOf(reading.input),
    ...[META.file, META.line, META.asRead, META.keyInDoubt, META.isRagged, META.isUntidy, META.currency],
    firstBroken((_, position) => lit(position)).alias(META.cause),
    firstBroken(({ shown }) => col(shown)).alias(META.value),
  );
}

export function causesOf(reading: Reading): RowCause[] {
  return rowRules(reading).map(({ reason, remedy, column }) => ({ reason, remedy, column }));
}

function rowRules(reading: Reading): RowRule[] {
  const { input, spec } = reading;
  const widths = Object.entries(input.feed?.kinds ?? {}).map(([kind, columns]) => `${columns.length} in ${kind}`);
  const ofRawFiles = input.feed
    ? ` With no header, a row has no quotes, and its cells number ${widths.join(", ")}.`
    : "";
  const ragged = {
    broken: col(META.isRagged),
    shown: META.asRead,
    reason: "the row has more or fewer cells than the header",
    remedy: `Give it one cell for each name in the header, with quotes around any that holds the delimiter.${ofRawFiles}`,
  };
  const undecided = conditionsOf(spec).map(({ column, operator, value, option }, index) => ({
    broken: col(conditionColumn(index)),
    shown: textOf(conditionColumn(index)),
    column,
    reason: `${column} cannot be compared, as in ${option}: ${operator} ${JSON.stringify(value)?.slice(0, 100)}`,
    remedy: "Correct the value. To compare the column as text, write the condition's value as text.",
  }));
  const ofColumns = Object.entries(input.columns).flatMap(([name, field]) =>
    rulesOf(name, field, conventionsOf(reading)),
  );
  return [ragged, ...undecided, ...ofColumns];
}

function rulesOf(column: string, field: FieldSpec, conventions: Conventions): RowRule[] {
  const blank = col(blankOf(column));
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
  // A field with more decimals holds a unit price or the like, which may be a part of a yen.
  if (field.kind === "money" && field.scale <= 2 && !hasCents(conventions.currency)) {
    const reason = `${column} has a fraction, and ${conventions.currency} has only whole units`;
    rules.push({ broken: col(column).mod(1).neq(0), reason, remedy: "Correct the value." });
  }
  const bounds = "range" in field ? boundsOf(col(column), field.range) : [];
  if (bounds.length > 0) {
    rules.push({
      broken: allOf(bounds.map(([holds]) => holds)).not(),
      reason: `${column} must be ${bounds.map(([, words]) => words).join(" and ")}`,
      remedy: "Correct the value.",
    });
  }
  return rules.map((rule) => ({ ...rule, column, shown: textOf(column) }));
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
function keyIsInPlace(input: Input, { layout, sources }: Mapped, conventions: Conventions): Column {
  const positionOf = (name: string): number => {
    const source = sources.get(name);
    return layout.columns.findIndex(({ value }) => source && value === originsOf(source)[0]?.value);
  };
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
