// Removes invisible characters and makes every space a plain one, in UTF-8 that is taken a byte to a character.
import { INVISIBLE, OTHER_SPACES } from "../../values/characters.ts";

/** ASCII's control characters are left to the dialect, since a tab may be the delimiter. */
const beyondAscii = (characters: string): RegExp => new RegExp(`(?![\\0-\\x7f])[${characters}]`, "g");
const [TO_DROP, TO_SPACE] = [beyondAscii(INVISIBLE), beyondAscii(OTHER_SPACES)];
/** Searching for a byte is nearly free, and most accented text has none of these. */
const FIRST_BYTES = [0xc2, 0xcd, 0xd8, 0xe1, 0xe2, 0xe3, 0xef];
const SUSPECT =
  /\xc2[\x80-\xa0\xad]|\xcd\x8f|\xd8\x9c|\xe1[\x9a\xa0]|\xe2\x80[\x80-\x8f\xa8-\xaf]|\xe2\x81[\x9f-\xaf]|\xe3\x80\x80|\xef[\xb8\xbb]/;

export function visible(block: Buffer): Buffer {
  if (!FIRST_BYTES.some((byte) => block.includes(byte)) || !SUSPECT.test(block.toString("latin1"))) return block;
  return Buffer.from(block.toString().replace(TO_DROP, "").replace(TO_SPACE, " ").normalize("NFC"));
}
