// Text is cleaned, trimmed and put in Unicode NFC: by Node as it stages a file, and by the engine where it is read in place.
import type { InputSpec } from "#contract";
import {
  anyOf,
  type Column,
  callFunction,
  concatWs,
  type DataFrame,
  explode,
  lit,
  unionAll,
  when,
  xxhash64,
} from "#spark-connect";
import { type Layout, originsOf, type SourceColumn } from "../layout.ts";
import { cleaned, INVISIBLE, OTHER_SPACES, unguarded, withoutPointZero } from "./characters.ts";

const TO_DROP = new RegExp(`[${INVISIBLE}]`, "g");
const TO_SPACE = new RegExp(`[${OTHER_SPACES}]`, "g");
const MARK = "\\p{M}";
const UNTIDY = `^[ '\\r\\n]|[${INVISIBLE}${OTHER_SPACES}${MARK}]|[ \\r\\n]$`;
/** Printable ASCII with nothing to trim, which is nearly all text. */
const PLAIN = /^[!-&(-~](?:[ -~]*[!-~])?$/;
const EMPTY_WORDS = ["NULL", "\\N", "#N/A"];

/** A letter with its accents as separate characters, and the same in NFC. */
export type Accent = [separate: string, joined: string];

export function tidy(text: string): string {
  if (text === "" || PLAIN.test(text)) return text;
  return unguarded(text.replace(TO_DROP, "").replace(TO_SPACE, " ").trim()).normalize("NFC");
}

/** The words that stand for an empty cell. A usual one is a value like any other to a request that names it. */
export function emptyWordsOf({ empty, where = [], replace = {} }: InputSpec): string[] {
  if (empty) return empty.map(tidy).filter(Boolean);
  const named = [...where.flatMap(({ value }) => value), ...Object.values(replace).flatMap(Object.keys)];
  return EMPTY_WORDS.filter((word) => !named.includes(word));
}

/** Neither engine has a function for NFC, so the accents that a source is known to hold are replaced one by one. */
export function withTidyText(layout: Layout, accents: readonly Accent[], emptyWords: readonly string[]): Layout {
  if (layout.keeping === "staged") return layout;
  const tidied = (text: Column): Column => {
    const inNfc = accents.reduce(
      (value, [separate, joined]) => callFunction("replace", value, separate, joined),
      cleaned(text),
    );
    const filled = (value: Column): Column => when(isAmong(value, emptyWords), "").otherwise(value);
    return when(text.rlike(UNTIDY), filled(inNfc)).otherwise(filled(text));
  };
  // Tidying is half of what Spark spends on a row that is only looked up, and few texts need it.
  const hashOf = (text: Column): Column =>
    when(isUnusual(text, emptyWords), xxhash64(withoutPointZero(tidied(text)))).otherwise(xxhash64(text));
  const columns = layout.columns.map((source) =>
    source.type === "string" ? { ...source, value: tidied(source.value), hash: hashOf(source.value) } : source,
  );
  return { ...layout, columns };
}

/** True where tidying might change one of these columns. Unlike tidying, it copies no text. */
export function mayBeUntidy(sources: readonly SourceColumn[], emptyWords: readonly string[]): Column {
  return anyOf(textsOf(sources).flatMap((text) => [text.rlike(UNTIDY), isAmong(text, emptyWords)]));
}

/** True of every text that tidying might change or that ends in `.0`, and quicker to test than `UNTIDY`. */
function isUnusual(text: Column, emptyWords: readonly string[]): Column {
  return anyOf([
    text.rlike("[^ -~]"),
    text.lt("(").and(text.neq("")),
    ...[" ", ".0"].map((end) => callFunction("endswith", text, end)),
    isAmong(text, emptyWords),
  ]);
}

function isAmong(text: Column, words: readonly string[]): Column {
  return words.length > 0 ? text.isin([...words]) : lit(false);
}

export function textsOf(sources: readonly SourceColumn[]): Column[] {
  return [...new Set(sources.flatMap(originsOf))]
    .filter(({ type, isFixed }) => type === "string" && !isFixed)
    .map(({ value }) => value);
}

/** The accents in these texts: those that are written as separate characters there, or any. */
export async function accentsIn(
  found: readonly { frame: DataFrame; texts: Column[] }[],
  written: "separate" | "any",
): Promise<Accent[]> {
  const letter = `(\\P{M}${MARK}+${written === "any" ? "|[\u00c0-\u04ff\u1e00-\u1fff]" : ""})`;
  const frames = found.map(({ frame, texts }) => {
    const letters = callFunction("regexp_extract_all", concatWs(" ", lit(""), ...texts), letter, 1);
    return frame.select(explode(letters).alias("letter"));
  });
  if (frames.length === 0) return [];
  const letters = (await unionAll(frames).distinct().collect()).map((row) => String(row.letter));
  const spellings = new Set(letters.flatMap((text) => [text, text.normalize("NFD")]));
  return [...spellings]
    .map((separate): Accent => [separate, separate.normalize("NFC")])
    .filter(([separate, joined]) => separate !== joined)
    .sort(([a], [b]) => b.length - a.length || (a < b ? -1 : 1));
}
