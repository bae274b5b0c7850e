import { distance } from "fastest-levenshtein";
import { nameKey } from "#contract";
import type { FieldSpec, Input } from "#definition";
import type { Mapped } from "./layout.ts";
import { unusedColumns } from "./mapping.ts";

/** Shorter words, such as `id` and `type`, are in too many names to tell anything. */
const MIN_TELLING_LETTERS = 6;

/** Unused columns whose names are like that of a missing optional one. */
export function nearMisses(input: Input, mapped: Mapped): { theirs: string; ours: string }[] {
  const unused = unusedColumns(mapped);
  return Object.entries(input.columns)
    .filter(([ours]) => !mapped.sources.has(ours))
    .flatMap(([ours, field]) => unused.flatMap((theirs) => (isLike(theirs, ours, field) ? { theirs, ours } : [])));
}

function isLike(theirs: string, ours: string, field: FieldSpec): boolean {
  const names = [ours, ...(field.aliases ?? [])];
  const withoutUnit = nameKey(theirs.replace(/[([].*|[^\p{L}\d]+$/u, ""));
  if (names.some((name) => distance(withoutUnit, nameKey(name)) <= Math.floor(name.length / (name === ours ? 5 : 8))))
    return true;
  // A default changes figures, where an empty column only leaves a report poorer.
  if (field.default === undefined) return false;
  const words = wordsOf(theirs);
  return names.map(wordsOf).some((own) => {
    const isWithinOurs = own.length > 1 && words.length === 1 && words.join("").length >= MIN_TELLING_LETTERS;
    return own.every((word) => words.includes(word)) || (isWithinOurs && own.includes(String(words[0])));
  });
}

function wordsOf(name: string): string[] {
  const words = name.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").split(/[^\p{L}\p{M}]+/u);
  return words
    .map((word) => nameKey(word).replace(/(?<=..)s$/, ""))
    .filter((word) => !["", "is", "val"].includes(word));
}
