// The parts of a pattern that stand for one character: a sign, an escape, or a class in brackets.
import { allBut, anyOf, type Characters, character, inRanges, isSurrogate, withProperty } from "./characters.ts";

const SURROGATE_PAIR = String.raw`\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w`;
/** One sign or escape, in a pattern that JavaScript has found valid. */
export const SIGN = String.raw`${SURROGATE_PAIR}|\\[pPu]\{[^}]*\}|\\u\w{4}|\\x\w\w|\\c\w|\\.|.`;
const MEMBER = new RegExp(`(${SIGN})(?:-(${SIGN}))?`, "gsu");

const CONTROLS: Record<string, number> = { 0: 0, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };
/** Only ASCII, where Sail's own would also take other scripts' digits and letters. */
const CLASSES: Record<string, string> = { d: "[0-9]", w: "[A-Za-z0-9_]", s: "[ \t\r\n]" };

/** Throws a SyntaxError that gives the reason. */
export function charactersOf(atom: string): Characters {
  if (atom === ".") return allBut(character(10));
  const [, negation, members] = /^\[(\^?)(.*)\]$/s.exec(atom) ?? [];
  if (members === undefined) return ofSign(atom);
  const all = anyOf(
    [...members.matchAll(MEMBER)].map(([, first = "", last]) => (last ? ofRange(first, last) : ofSign(first))),
  );
  return negation ? allBut(all) : all;
}

function ofRange(first: string, last: string): Characters {
  if (codeOf(first) > codeOf(last)) throw new SyntaxError(`the range ${first}-${last} is out of order`);
  return inRanges([codeOf(first), codeOf(last)]);
}

function ofSign(sign: string): Characters {
  const [, letter, name] = /^\\([dwsp])(?:\{(.*)\})?$/i.exec(sign) ?? [];
  if (letter === undefined) return character(codeOf(sign));
  const members = name ? withProperty(name) : charactersOf(String(CLASSES[letter.toLowerCase()]));
  return letter === letter.toUpperCase() ? allBut(members) : members;
}

function codeOf(sign: string): number {
  const code = sign.startsWith("\\") ? codeOfEscape(sign.slice(1)) : Number(sign.codePointAt(0));
  if (isSurrogate(code)) throw new SyntaxError(`${sign} is only half of a character`);
  return code;
}

function codeOfEscape(rest: string): number {
  if (rest.startsWith("c")) return rest.charCodeAt(1) % 32;
  if (!/^[ux]/.test(rest)) return CONTROLS[rest] ?? Number(rest.codePointAt(0));
  const units = (rest.match(/[\da-f]+/gi) ?? []).map((hex) => Number.parseInt(hex, 16));
  return Number(String.fromCodePoint(...units).codePointAt(0));
}
