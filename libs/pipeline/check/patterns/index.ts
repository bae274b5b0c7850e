// A user's pattern, rewritten so that both engines can run it and take the same values, or else refused.
import { messageOf, refuse } from "#contract";
import { type Column, length } from "#spark-connect";
import { charactersOf, SIGN } from "./atoms.ts";
import { BRANCH_BYTES, bytesOf, foldingBytesOf, MAX_BYTES } from "./size.ts";

const GROUP = String.raw`\((?:\?(?:<?[=!]|<[^>]*>|[a-z-]*:))?`;
const COUNT = String.raw`(?:[*+?]|\{[\d,]+\})\??`;
const TOKEN = new RegExp(String.raw`${GROUP}|${COUNT}|\[(?:\\.|[^\]])*\]|${SIGN}`, "gsu");
const LOOKS_AROUND = /^(\(\?<?[=!]|\\[1-9k])/;
const IS_COUNT = /^[*+?{]/;
const IS_MARK = /^([|^$]|\\[bB])$/;
/** Sail allows 250 levels, and a group can take four. */
const MAX_DEPTH = 60;
/** Spark tests a class's members by recursion, which a very long class would overflow. */
const MAX_CLASS_LENGTH = 40_000;

interface Piece {
  text: string;
  bytes: number;
}

/** Whether the whole of `text` matches. Refuses a pattern that an engine could not run. */
export function matchesWhole(text: Column, pattern: string): Column {
  const ignoresCase = pattern.startsWith("(?i)");
  const tokens = tokensOf(pattern, ignoresCase ? pattern.slice("(?i)".length) : pattern);
  const matches = (body: string): Column => text.rlike(`${ignoresCase ? "(?iu)" : ""}\\A(?:${body})\\z`);
  const whole = translate(pattern, tokens, ignoresCase);
  if (whole.bytes < MAX_BYTES) return matches(whole.text);

  // One class with a count, such as \p{L}{1,255}, only limits the length.
  const [atom = "", count = "", ...rest] = tokens.slice(
    tokens[0] === "^" ? 1 : 0,
    tokens.at(-1) === "$" ? -1 : undefined,
  );
  if (rest.length > 0 || !count.startsWith("{")) {
    refuse(
      `The pattern ${pattern} repeats too much for Sail. Use + or *, and limit the length in a check of its own, as in .{1,255}.`,
    );
  }
  const [least, most] = boundsOf(count);
  const fits = most === undefined ? length(text).gte(least) : length(text).between(least, most);
  return matches(translate(pattern, [atom, "*"], ignoresCase).text).and(fits);
}

function tokensOf(pattern: string, body: string): string[] {
  try {
    new RegExp(
      body.replace(/\\./gsu, (sign) => (/[\w^$.*+?()[\]{}|/]|\\\\/.test(sign) ? sign : "_")),
      "u",
    );
  } catch (error) {
    refuseSyntax(pattern, error);
  }
  const tokens = body.match(TOKEN) ?? [];
  if (tokens.some((token) => LOOKS_AROUND.test(token)))
    refuse(`The pattern ${pattern} looks ahead, behind or back, which not every engine can. Write it without.`);
  return tokens;
}

function translate(pattern: string, tokens: readonly string[], ignoresCase: boolean): Piece {
  const outer: Piece[][] = [];
  let pieces: Piece[] = [];
  for (const token of tokens) {
    if (token.startsWith("(")) {
      if (outer.push(pieces) > MAX_DEPTH) refuse(`The pattern ${pattern} nests over ${MAX_DEPTH} groups. Use fewer.`);
      // Nothing reads what a group took, and the engines allow different names for one.
      pieces = [{ text: token.endsWith(":") ? token : "(?:", bytes: 0 }];
    } else if (token === ")") pieces = [...(outer.pop() ?? []), joined([...pieces, { text: ")", bytes: 0 }])];
    else if (IS_COUNT.test(token)) pieces.push(repeated(pieces.pop() as Piece, token));
    else if (IS_MARK.test(token)) pieces.push({ text: token, bytes: 3 * BRANCH_BYTES });
    else pieces.push(atomOf(pattern, token, ignoresCase));
  }
  return joined(pieces);
}

function atomOf(pattern: string, token: string, ignoresCase: boolean): Piece {
  try {
    const characters = charactersOf(token);
    if (characters.text.length > MAX_CLASS_LENGTH) throw new SyntaxError("a class has too many Unicode properties");
    return { text: characters.text, bytes: bytesOf(characters) + (ignoresCase ? foldingBytesOf(characters) : 0) };
  } catch (error) {
    return refuseSyntax(pattern, error);
  }
}

function joined(pieces: readonly Piece[]): Piece {
  return { text: pieces.map(({ text }) => text).join(""), bytes: pieces.reduce((all, { bytes }) => all + bytes, 0) };
}

function repeated({ text, bytes }: Piece, count: string): Piece {
  const [least, most = least] = count.startsWith("{") ? boundsOf(count) : [1];
  return { text: text + count, bytes: Math.max(most, 1) * (bytes + BRANCH_BYTES) + 2 * BRANCH_BYTES };
}

function boundsOf(count: string): [least: number, most?: number] {
  const [least, most = least] = count.replace(/[{}?]/g, "").split(",");
  return most === "" ? [Number(least)] : [Number(least), Number(most)];
}

function refuseSyntax(pattern: string, error: unknown): never {
  const reason = messageOf(error).replace(/.*: /s, "");
  refuse(`The pattern ${pattern} is not a regular expression: ${reason}. Write a sign that stands for itself as \\-.`);
}
