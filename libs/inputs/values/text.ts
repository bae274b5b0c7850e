// Text is trimmed and put in Unicode NFC: by Node as it stages a file, and by the engine where it is read in place.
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
import type { Layout, SourceColumn } from "../layout.ts";

const BLANKS = [" ", "\t", "\r", "\n", "\u00a0"];
const NOT_BLANK = /[^ \t\r\n\u00a0\0]/;
const BLANK_AT_END = /(?<![ \t\r\n\u00a0\0])[ \t\r\n\u00a0\0]+$/;
const MARK = "\\p{M}";

/** A letter with its accents as separate characters, and the same in NFC. */
export type Accent = [separate: string, joined: string];

export function tidy(text: string): string {
  const start = text.search(NOT_BLANK);
  return start < 0 ? "" : text.slice(start).replace(BLANK_AT_END, "").normalize("NFC");
}

/** Neither engine has a function for NFC, so the accents that a source is known to hold are replaced one by one. */
export function withTidyText(layout: Layout, accents: readonly Accent[] = []): Layout {
  if (layout.keeping === "staged") return layout;
  const tidied = (text: Column): Column =>
    accents.reduce(
      (value, [separate, joined]) => callFunction("replace", value, separate, joined),
      callFunction("btrim", text, BLANKS.join("")),
    );
  // Trimming is half of what Spark spends on a row that is only looked up, and few texts need it.
  const hashOf = (text: Column): Column | undefined =>
    accents.length > 0 ? undefined : when(mayBePadded(text), xxhash64(tidied(text))).otherwise(xxhash64(text));
  const columns = layout.columns.map((source) =>
    source.type === "string" ? { ...source, value: tidied(source.value), hash: hashOf(source.value) } : source,
  );
  return { ...layout, columns };
}

/** True where tidying might change one of these columns. Unlike tidying, it copies no text. */
export function mayBeUntidy(sources: readonly SourceColumn[]): Column {
  const hasMarks = (text: Column): Column =>
    callFunction("octet_length", text).neq(callFunction("length", text)).and(text.rlike(MARK));
  return anyOf(textsOf(sources).flatMap((text) => [mayBePadded(text), hasMarks(text)]));
}

function mayBePadded(text: Column): Column {
  return anyOf([
    text.lt("!").and(text.neq("")),
    callFunction("startswith", text, "\u00a0"),
    ...BLANKS.map((blank) => callFunction("endswith", text, blank)),
  ]);
}

export function textsOf(sources: readonly SourceColumn[]): Column[] {
  return sources.filter(({ type, isFixed }) => type === "string" && !isFixed).map(({ value }) => value);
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
