import type { Input } from "#definition";
import { allOf, anyOf, broadcast, type Column, coalesce, col, type DataFrame, lit } from "#spark-connect";
import type { Layout, SourceColumn } from "./layout.ts";
import { type Conventions, typed } from "./typing.ts";

/** The layout's rows that match `keys`. It runs before typing, so a row that is dropped costs almost nothing. */
export function narrowed(
  layout: Layout,
  sources: ReadonlyMap<string, SourceColumn>,
  input: Input,
  keys: DataFrame,
  conventions: Conventions,
): Layout {
  const valueIn = (name: string): Column => {
    const [source, field] = [sources.get(name), input.columns[name]];
    if (!source || !field) return lit(null);
    return source.type === "string" && field.kind === "text" ? source.value : typed(source, field, conventions);
  };
  const on = input.within?.on ?? [];
  const theirs = (name: string): string => `_wanted_${name}`;
  const wanted = (names: readonly string[]): DataFrame =>
    keys.select(...names.map((name) => col(name).alias(theirs(name))));
  const matches = (names: readonly string[]): Column => allOf(names.map((name) => valueIn(name).eq(col(theirs(name)))));
  const isBlank = (name: string): Column =>
    coalesce(sources.get(name)?.value.cast("string").eq("") ?? lit(null), lit(true));

  // Matching on the most telling column first spares nearly every row the trimming and hashing of the others.
  // A row that passes that, and has another part of its key empty, may well be the job's: it stays, as a bad row.
  const telling = on.slice(-1);
  const narrow = (rows: DataFrame): DataFrame =>
    rows
      .join(broadcast(wanted(telling)), matches(telling), "semi")
      .join(broadcast(wanted(on).distinct()), matches(on), "left")
      .filter(anyOf(on.flatMap((name) => [col(theirs(name)).isNotNull(), isBlank(name)])))
      .drop(...on.map(theirs));

  const { frame, origin } = layout;
  if (!origin?.hasRaggedRows) return { ...layout, frame: narrow(frame) };
  // A ragged row's cells may have shifted, so a key that matches nothing does not show it to be someone else's.
  const isRagged = origin.raggedText.isNotNull();
  return { ...layout, frame: narrow(frame.filter(isRagged.not())).unionByName(frame.filter(isRagged)) };
}
