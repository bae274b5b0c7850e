import { anyOf, type Column, callFunction } from "#spark-connect";
import type { Layout, SourceColumn } from "./layout.ts";

const BLANKS = [" ", "\t", "\r", "\n", "\u00a0"];

export function withTrimmedText(layout: Layout): Layout {
  const trimmed = (source: SourceColumn): SourceColumn =>
    source.type === "string" ? { ...source, value: callFunction("btrim", source.value, BLANKS.join("")) } : source;
  return { ...layout, columns: layout.columns.map(trimmed) };
}

/** True where trimming might change one of these columns. Unlike trimming, it copies no text. */
export function mayBePadded(sources: readonly SourceColumn[]): Column {
  const symptoms = ({ value }: SourceColumn): Column[] => [
    value.lt("!").and(value.neq("")),
    callFunction("startswith", value, "\u00a0"),
    ...BLANKS.map((blank) => callFunction("endswith", value, blank)),
  ];
  return anyOf(sources.filter(({ type }) => type === "string").flatMap(symptoms));
}
