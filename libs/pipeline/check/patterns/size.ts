// Sail compiles a pattern to states over UTF-8 bytes, with a copy for each count of a repetition, and gives up at
// 10 MiB. These figures are measured on it, and err a little on the large side.
import type { Characters, Range } from "./characters.ts";

export const MAX_BYTES = 10 * 1024 * 1024;
export const BRANCH_BYTES = 44;
const STATE_BYTES = 38;
const ASCII_END = 0x80;
const LAST_OF_LENGTH = [0x7f, 0x7ff, 0xffff];
const FOLDING_BYTES = { ascii: 280, eachRange: 500, most: 6_000 };

export function bytesOf({ ranges }: Characters): number {
  const [[lowest, highest] = []] = ranges;
  if (isAscii(ranges))
    return ranges.length === 1 && lowest === highest ? STATE_BYTES : 2 * STATE_BYTES + 8 * ranges.length;
  // Sequences that start with the same bytes share those states.
  const states = new Set<string>();
  for (const [first, last] of ranges.flatMap(byteSequencesOf)) {
    const length = 1 + LAST_OF_LENGTH.filter((end) => end < first).length;
    for (let byte = 0; byte < length; byte++)
      states.add([length, byte, first >> (6 * byte), last >> (6 * byte)].join());
  }
  return STATE_BYTES * (states.size + 6);
}

/** Cuts a range into those whose characters are a plain range at each byte. */
function byteSequencesOf([first, last]: Range): Range[] {
  const cutAfter = (code: number): Range[] => [...byteSequencesOf([first, code]), ...byteSequencesOf([code + 1, last])];
  const end = LAST_OF_LENGTH.find((code) => first <= code && code < last);
  if (end !== undefined) return cutAfter(end);
  for (const low of last < ASCII_END ? [] : [0x3f, 0xfff, 0x3ffff]) {
    if ((first | low) >= last) break;
    if ((first & low) !== 0) return cutAfter(first | low);
    if ((last & low) !== low) return cutAfter((last & ~low) - 1);
  }
  return [[first, last]];
}

/** What the other case of each letter adds. */
export function foldingBytesOf({ ranges }: Characters): number {
  if (isAscii(ranges)) return FOLDING_BYTES.ascii;
  const isWide = ranges.some(([first, last]) => last >= ASCII_END && last > first && last < 0x10ffff);
  return isWide ? FOLDING_BYTES.most : Math.min(FOLDING_BYTES.most, FOLDING_BYTES.eachRange * ranges.length);
}

function isAscii(ranges: readonly Range[]): boolean {
  return ranges.every(([, last]) => last < ASCII_END);
}
