// Each sum over a window is another pass over the rows. Small sums therefore share one 64-bit number, as its digits.
import { total } from "#money";
import { type Column, col, type DataFrame, lit, sum, type WindowSpec } from "#spark-connect";

export interface Counter {
  value: Column;
  /** Neither a value nor a sum so far is further from 0 than this. */
  limit: bigint;
}

interface Digit extends Counter {
  name: string;
  place: bigint;
}

const CAPACITY = 2n ** 63n;

const baseOf = ({ limit }: Counter): bigint => 2n * limit + 1n;

/** Adds each counter's sum over `window`, under its name. */
export function runningSums(counters: Record<string, Counter>, window: WindowSpec): (frame: DataFrame) => DataFrame {
  const words = packed(counters).map((digits, index) => ({ name: `_word_${index}`, digits }));
  const values = words.map(({ name, digits }) => [
    name,
    total(digits.map(({ value, place }) => value.times(lit(place)))),
  ]);
  const sums = words.map(({ name }) => [name, sum(name).over(window)]);
  return (frame) =>
    frame
      .withColumns(Object.fromEntries(values))
      .withColumns(Object.fromEntries(sums))
      .withColumns(Object.fromEntries(words.flatMap(({ name, digits }) => unpacked(col(name), digits))))
      .drop(...words.map(({ name }) => name));
}

function packed(counters: Record<string, Counter>): Digit[][] {
  const words: Digit[][] = [];
  let place = CAPACITY;
  for (const [name, counter] of Object.entries(counters)) {
    if (place * baseOf(counter) >= CAPACITY) {
      words.push([]);
      place = 1n;
    }
    words.at(-1)?.push({ ...counter, name, place });
    place *= baseOf(counter);
  }
  return words;
}

/** Raised by its limit, no digit is negative, and so none borrows from the next. */
function unpacked(word: Column, digits: Digit[]): [name: string, sum: Column][] {
  if (digits.length === 1) return digits.map(({ name }) => [name, word]);
  const raised = word.plus(lit(digits.reduce((all, { limit, place }) => all + limit * place, 0n)));
  return digits.map((digit) => [
    digit.name,
    raised
      .div(lit(digit.place))
      .mod(lit(baseOf(digit)))
      .minus(lit(digit.limit)),
  ]);
}
