import anyAscii from "any-ascii";

const STAND_INS: Record<string, string> = {
  "&": "+",
  '"': "'",
  _: "-",
  ";": ",",
  "<": "(",
  "[": "(",
  "{": "(",
  ">": ")",
  "]": ")",
  "}": ")",
};

export const NAME_LENGTH = 70;
export const ID_LENGTH = 35;

/** In the Latin letters and few signs that every SEPA bank must accept. */
export function sepaText(text: string, length: number): string {
  return anyAscii(text)
    .replace(/[^A-Za-z0-9/?:().,'+ -]/g, (sign) => STAND_INS[sign] ?? " ")
    .replace(/ +/g, " ")
    .trim()
    .slice(0, length)
    .trimEnd();
}
