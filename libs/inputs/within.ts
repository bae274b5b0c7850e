import type { Input } from "#definition";
import { allOf, anyOf, broadcast, type Column, coalesce, col, type DataFrame, lit } from "#spark-connect";
import { type Conventions, typed } from "./values/typing.ts";
import type { Filtered } from "./where.ts";

/** The layout's rows that match `keys`. It runs before typing, so a row that is dropped costs almost nothing. */
export function narrowed(filtered: Filtered, input: Input, keys: DataFrame, conventions: Conventions): Filtered {
  const { layout, sources } = filtered;
  const valueIn = (name: string): Column => {
    const [source, field] = [sources.get(name), input.columns[name]];
    if (!source || !field) return lit(null);
    const isAsItStands =
      source.type === "string" && field.kind === "text" && !source.forms?.length && !source.hasLargeExponents;
    return isAsItStands ? source.value : typed(source, field, conventions);
  };
  const on = input.within?.on ?? [];
  const theirs = (name: string): string => `_wanted_${name}`;
  const wanted = (names: readonly string[]): DataFrame =>
    keys.select(...names.map((name) => col(name).alias(theirs(name))));
  const matches = (names: readonly string[]): Column => allOf(names.map((name) => valueIn(name).eq(col(theirs(name)))));
  // A number or a date that does not read may only be spelt in another way. A code that does not is a stranger's.
  const isUnread = (name: string): Column => {
    const isCode = input.columns[name]?.kind === "code";
    return coalesce(
      (isCode ? (sources.get(name)?.value ?? lit(null)) : valueIn(name)).cast("string").eq(""),
      lit(true),
    );
  };

  // Matching on the most telling column first spares nearly every row the trimming and hashing of the others.
  // A row that passes that, and has another part of its key empty or unreadable, may well be the job's: it stays, as a bad row.
  const telling = on.slice(-1);
  const narrow = (rows: DataFrame): DataFrame =>
    rows
      .join(broadcast(wanted(telling)), matches(telling), "semi")
      .join(broadcast(wanted(on).distinct()), matches(on), "left")
      .filter(anyOf(on.flatMap((name) => [col(theirs(name)).isNotNull(), isUnread(name)])))
      .drop(...on.map(theirs));

  const { frame, origin } = layout;
  const withFrame = (rows: DataFrame): Filtered => ({ ...filtered, layout: { ...layout, frame: rows } });
  if (!origin?.hasRaggedRows) return withFrame(narrow(frame));
  // A ragged row's cells may have shifted, so a key that matches nothing does not show it to be someone else's.
  const isRagged = origin.raggedText.isNotNull();
  return withFrame(narrow(frame.filter(isRagged.not())).unionByName(frame.filter(isRagged)));
}
