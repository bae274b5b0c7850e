import type { FieldSpec, Input } from "#definition";
import {
  allOf,
  anyOf,
  broadcast,
  type Column,
  coalesce,
  col,
  type DataFrame,
  lit,
  unionAll,
  xxhash64,
} from "#spark-connect";
import type { SourceColumn } from "./layout.ts";
import { endsInPointZero, withoutPointZero } from "./values/characters.ts";
import { type Conventions, isBlank, typed } from "./values/typing.ts";
import type { Filtered } from "./where.ts";

/** Two columns, such as a company and an office, are too few to tell whose row it is. */
const MIN_COLUMNS_TO_SUSPECT = 3;
const [IS_WANTED, IS_SUSPECT] = ["_is_wanted", "_is_suspect"];

/** A key's column as text, which is empty or null where the cell is, or does not read. */
const textOf = (name: string): string => `_key_${name}`;
const isUnread = (name: string): Column => coalesce(col(textOf(name)).eq(""), lit(true));

/**
 * The layout's rows that match `keys`, and those that might, were their key readable: these stay, as bad rows. It runs
 * before typing, so a row that is dropped costs almost nothing.
 */
export function narrowed(filtered: Filtered, input: Input, keys: DataFrame, conventions: Conventions): Filtered {
  const { layout, sources } = filtered;
  const on = input.within?.on ?? [];
  const [telling = "", ...others] = on.toReversed();
  const valueIn = (name: string): Column => {
    const [source, field] = [sources.get(name), input.columns[name]];
    if (!source || !field) return lit("");
    return isReadAsItStands(source, field) ? source.value : typed(source, field, conventions).cast("string");
  };
  const [source, field] = [sources.get(telling), input.columns[telling]];
  const hash =
    (source && field && isReadAsItStands(source, field) && source.hash) || xxhash64(withoutPointZero(valueIn(telling)));
  const canSuspect = others.length >= MIN_COLUMNS_TO_SUSPECT;
  const mightMatch = anyOf([
    isUnread(telling)
      .not()
      .and(anyOf(others.map(isUnread))),
    isUnread(telling).and(source ? isBlank(source).not() : lit(false)),
    // Such a row is untidy, so it is read again once it is known whether its key loses the `.0`.
    ...(filtered.isSurveyed ? [] : on.map((name) => endsInPointZero(col(textOf(name))))),
    ...(canSuspect ? [isUnread(telling).and(col(IS_SUSPECT).isNotNull())] : []),
  ]);
  // Matching on the most telling column first spares nearly every row the trimming and hashing of the others.
  const narrow = (rows: DataFrame): DataFrame =>
    rows
      .join(broadcast(hashesOf(keys, telling)), hash.eq(col("_sought")), "semi")
      .withColumns(Object.fromEntries(on.map((name) => [textOf(name), valueIn(name)])))
      .transform(marking(IS_WANTED, keys, on))
      .transform(canSuspect ? marking(IS_SUSPECT, keys, others) : (same) => same)
      .filter(col(IS_WANTED).isNotNull().or(mightMatch))
      .drop(...on.map(textOf), IS_WANTED, ...(canSuspect ? [IS_SUSPECT] : []));

  const { frame, origin } = layout;
  const withFrame = (rows: DataFrame): Filtered => ({ ...filtered, layout: { ...layout, frame: rows } });
  if (!origin?.hasRaggedRows) return withFrame(narrow(frame));
  // A ragged row's cells may have shifted, so a key that matches nothing does not show it to be someone else's.
  const isRagged = origin.raggedText.isNotNull();
  return withFrame(narrow(frame.filter(isRagged.not())).unionByName(frame.filter(isRagged)));
}

function isReadAsItStands({ type, forms, hasLargeExponents }: SourceColumn, { kind }: FieldSpec): boolean {
  return type === "string" && kind === "text" && !forms?.length && !hasLargeExponents;
}

/** The hashes of a column's values, each without any `.0`, and of an empty cell. */
function hashesOf(keys: DataFrame, name: string): DataFrame {
  const hashed = (rows: DataFrame, value: Column): DataFrame =>
    rows.select(xxhash64(value.cast("string")).alias("_sought"));
  // A union keeps the row count by which Sail sees that this is the side to hold in memory; `explode` would lose it.
  return unionAll([
    hashed(keys, withoutPointZero(col(name).cast("string"))),
    ...["", null].map((none) => hashed(keys.limit(1), lit(none))),
  ]);
}

/** Adds `mark`, which is null unless the row matches `keys` on these columns. */
function marking(mark: string, keys: DataFrame, names: readonly string[]): (rows: DataFrame) => DataFrame {
  const theirs = (name: string): string => `${mark}_${name}`;
  const wanted = keys.select(...names.map((name) => col(name).cast("string").alias(theirs(name)))).distinct();
  const matches = allOf(names.map((name) => col(textOf(name)).eq(col(theirs(name)))));
  return (rows) => rows.join(broadcast(wanted.withColumn(mark, lit(true))), matches, "left").drop(...names.map(theirs));
}
