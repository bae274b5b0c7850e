// What does not count in a text. The classes are listed, not named, so that Node and both engines agree on them.
import { type Column, callFunction, regexpReplace, when } from "#spark-connect";

/** Control characters other than tabs and line ends, soft hyphens, marks of direction, joiners and byte-order marks. */
export const INVISIBLE = String.raw`\u0000-\u0008\u000e-\u001f\u007f-\u0084\u0086-\u009f\u00ad\u034f\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u206f\ufe00-\ufe0f\ufeff`;
export const OTHER_SPACES = String.raw`\u0009\u000b\u000c\u0085\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000`;

/** An apostrophe that is part of the text: 's-Hertogenbosch, 't Gooi, or one of a pair. */
const OWN_APOSTROPHE = "^'(?:[stn][- ]|.*'$|$)";
const OWN_APOSTROPHE_IN_NODE = new RegExp(OWN_APOSTROPHE);
const GUARD = "^'[' ]*";
const GUARD_IN_NODE = new RegExp(GUARD);

/** Without the apostrophe that keeps a spreadsheet from taking a cell for a number or a formula. */
export function unguarded(text: string): string {
  return text.startsWith("'") && !OWN_APOSTROPHE_IN_NODE.test(text) ? text.replace(GUARD_IN_NODE, "") : text;
}

/** As `tidy` does, but for NFC. */
export function cleaned(text: Column): Column {
  const visible = regexpReplace(regexpReplace(text, `[${INVISIBLE}]`, ""), `[${OTHER_SPACES}]`, " ");
  const trimmed = callFunction("btrim", visible, " \r\n");
  return when(trimmed.rlike(OWN_APOSTROPHE), trimmed).otherwise(regexpReplace(trimmed, GUARD, ""));
}

/** A whole number that has been through a float. */
export const POINT_ZERO = "^-?[0-9]+\\.0$";

export function endsInPointZero(text: Column): Column {
  return callFunction("endswith", text, ".0");
}

export function withoutPointZero(text: Column): Column {
  return when(endsInPointZero(text), regexpReplace(text, "^(-?[0-9]+)\\.0$", "$1")).otherwise(text);
}
