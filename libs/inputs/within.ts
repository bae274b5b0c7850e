import type { Input } from "#definition";
import { allOf, anyOf, broadcast, type Column, coalesce, col, type DataFrame, lit, unionAll } from "#spark-connect";
import { type Conventions, isBlank, typed } from "./values/typing.ts";
import type { Filtered } from "./where.ts";

/** Two columns, such as a company and an office, are too few to tell whose row it is. */
const MIN_COLUMNS_TO_SUSPECT = 3;

/**
 * The layout's rows that match `keys`, and those that might, were their key readable: these stay, as bad rows. It runs
 * before typing, so a row that is dropped costs almost nothing.
 */
export function narrowed(filtered: Filtered, input: Input, keys: DataFrame, conventions: Conventions): Filtered {
  const { layout, sources } = filtered;
  const on = input.within?.on ?? [];
  const [telling = "", ...others] = on.toReversed();
  /** As text, which is empty or null where the cell is, or does not read. */
  const valueIn = (name: string): Column => {
    const [source, field] = [sources.get(name), input.columns[name]];
    if (!source || !field) return lit("");
    const isAsItStands =
      source.type === "string" && field.kind === "text" && !source.forms?.length && !source.hasLargeExponents;
    return isAsItStands ? source.value : typed(source, field, conventions).cast("string");
  };
  const isUnread = (name: string): Column => coalesce(valueIn(name).eq(""), lit(true));
  const marking =
    (mark: string, names: readonly string[]) =>
    (rows: DataFrame): DataFrame => {
      const theirs = (name: string): string => `${mark}_${name}`;
      const wanted = keys.select(
        ...names.map((name) => col(name).cast("string").alias(theirs(name))),
        lit(true).alias(mark),
      );
      const matches = allOf(names.map((name) => valueIn(name).eq(col(theirs(name)))));
      return rows.join(broadcast(wanted.distinct()), matches, "left").drop(...names.map(theirs));
    };

  // Matching on the most telling column first spares nearly every row the trimming and hashing of the others.
  // A union keeps the row count by which Sail sees that this is the side to hold in memory; `explode` would lose it.
  const seeking = (rows: DataFrame, value: Column): DataFrame => rows.select(value.cast("string").alias("_sought"));
  const sought = unionAll([
    seeking(keys, col(telling)),
    ...["", null].map((none) => seeking(keys.limit(1), lit(none))),
  ]);
  const source = sources.get(telling);
  const canSuspect = others.length >= MIN_COLUMNS_TO_SUSPECT;
  const mightMatch = anyOf([
    isUnread(telling)
      .not()
      .and(anyOf(others.map(isUnread))),
    isUnread(telling).and(source ? isBlank(source).not() : lit(false)),
    ...(canSuspect ? [isUnread(telling).and(col("_is_suspect").isNotNull())] : []),
  ]);
  const narrow = (rows: DataFrame): DataFrame =>
    rows
      .join(broadcast(sought), valueIn(telling).eqNullSafe(col("_sought")), "semi")
      .transform(marking("_is_wanted", on))
      .transform(canSuspect ? marking("_is_suspect", others) : (same) => same)
      .filter(col("_is_wanted").isNotNull().or(mightMatch));

  const { frame, origin } = layout;
  const withFrame = (rows: DataFrame): Filtered => ({ ...filtered, layout: { ...layout, frame: rows } });
  if (!origin?.hasRaggedRows) return withFrame(narrow(frame));
  // A ragged row's cells may have shifted, so a key that matches nothing does not show it to be someone else's.
  const isRagged = origin.raggedText.isNotNull();
  const whole = narrow(frame.filter(isRagged.not())).drop("_is_wanted", ...(canSuspect ? ["_is_suspect"] : []));
  return withFrame(whole.unionByName(frame.filter(isRagged)));
}
