// Sets of characters, written so that Java's patterns (Spark) and Rust's (Sail) take the same ones.
export type Range = readonly [first: number, last: number];

export interface Characters {
  /** Fit to stand alone, or within brackets. */
  text: string;
  ranges: readonly Range[];
}

const LAST = 0x10ffff;
const SURROGATES: Range = [0xd800, 0xdfff];
/** Both engines know these by name. They agree on few other names, so other properties are spelt out. */
const CATEGORY = /^(L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|S[mcko]?|Z[slp]?|C[cfon]?)$/;

const escaped = (code: number): string => `\\x{${code.toString(16)}}`;

export function isSurrogate(code: number): boolean {
  return code >= SURROGATES[0] && code <= SURROGATES[1];
}

export function character(code: number): Characters {
  return { text: escaped(code), ranges: [[code, code]] };
}

export function inRanges(...ranges: Range[]): Characters {
  const members = ranges.map(([first, last]) => `${escaped(first)}-${escaped(last)}`).join("");
  return { text: members ? `[${members}]` : `[^${escaped(0)}-${escaped(LAST)}]`, ranges };
}

export function anyOf(members: readonly Characters[]): Characters {
  if (members.length === 0) return inRanges();
  const ranges: [number, number][] = [];
  for (const [first, last] of members.flatMap((member) => member.ranges).sort(([a], [b]) => a - b)) {
    const previous = ranges.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else ranges.push([first, last]);
  }
  return { text: `[${[...new Set(members.map(({ text }) => text))].join("")}]`, ranges };
}

export function allBut({ text, ranges }: Characters): Characters {
  const starts = [0, ...ranges.map(([, last]) => last + 1)];
  const gaps = starts.map((start, index): Range => [start, (ranges[index]?.[0] ?? LAST + 1) - 1]);
  return { text: `[^${text}]`, ranges: gaps.filter(([first, last]) => first <= last) };
}

let everyCharacter: string | undefined;
const properties = new Map<string, Characters>();

/** `name` is as in `\p{name}`, and known to JavaScript. */
export function withProperty(name: string): Characters {
  const known = properties.get(name);
  if (known) return known;
  everyCharacter ??= listCharacters();
  const ranges = [...everyCharacter.matchAll(new RegExp(`\\p{${name}}+`, "gu"))].map(
    ([run]): Range => [Number(run.codePointAt(0)), Number([...run.slice(-2)].at(-1)?.codePointAt(0))],
  );
  const found = CATEGORY.test(name) ? { text: `\\p{${name}}`, ranges } : inRanges(...ranges);
  properties.set(name, found);
  return found;
}

function listCharacters(): string {
  const pages = Array.from({ length: (LAST + 1) / 256 }, (_, page) => page * 256).filter(
    (start) => !isSurrogate(start),
  );
  return pages.map((start) => String.fromCodePoint(...Array.from({ length: 256 }, (_, low) => start + low))).join("");
}
