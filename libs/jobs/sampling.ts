import { array, type Column, callFunction, elementAt, type Literal, lit, lpad, pmod, xxhash64 } from "#spark-connect";

/** A number as an identifier, with leading zeros. */
export function digits(number: Column, width: number): Column {
  return lpad(number.cast("string"), width, "0");
}

export function daysAfter(first: Column, days: Column): Column {
  return callFunction("date_add", first, days.cast("int"));
}

/** Dice for sample data. A throw depends only on the seed, the row and its label, so both engines give the same. */
export class Dice {
  constructor(
    private readonly seed: number,
    private readonly row: Column,
  ) {}

  /** From 0 up to but not including `sides`. */
  roll(label: string, sides: number): Column {
    return pmod(xxhash64(lit(`${this.seed} ${label}`), this.row), lit(BigInt(sides)));
  }

  chance(label: string, percent: number): Column {
    return this.roll(label, 10_000).lt(Math.round(percent * 100));
  }

  oneOf(label: string, choices: readonly Literal[]): Column {
    return elementAt(array(...choices.map(lit)), this.roll(label, choices.length).plus(1).cast("int"));
  }
}
