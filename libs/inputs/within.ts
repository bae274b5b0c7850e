import type { Input } from "#definition";
import { allOf, broadcast, type Column, col, type DataFrame, lit } from "#spark-connect";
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
  const matching = (rows: DataFrame, names: readonly string[]): DataFrame => {
    const wanted = broadcast(keys.select(...names.map((name) => col(name).alias(`_wanted_${name}`))));
    return rows.join(wanted, allOf(names.map((name) => valueIn(name).eq(col(`_wanted_${name}`)))), "semi");
  };
  // Matching on one column first spares nearly every row the trimming and hashing of the others.
  const on = input.within?.on ?? [];
  const narrow = (rows: DataFrame): DataFrame => matching(on.length > 1 ? matching(rows, on.slice(-1)) : rows, on);

  const { frame, origin } = layout;
  if (!origin?.hasRaggedRows) return { ...layout, frame: narrow(frame) };
  // A ragged row's cells may have shifted, so a key that matches nothing does not show it to be someone else's.
  const isRagged = origin.raggedText.isNotNull();
  return { ...layout, frame: narrow(frame.filter(isRagged.not())).unionByName(frame.filter(isRagged)) };
}
