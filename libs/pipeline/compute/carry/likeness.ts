// When two rows of a counted input are the same row.
import { type CountedInput, hasIds, mustBeFilled } from "#definition";
import {
  type Column,
  coalesce,
  col,
  concatWs,
  count,
  type DataFrame,
  lit,
  named,
  rowNumber,
  struct,
  sum,
  toJson,
  Window,
  when,
  xxhash64,
} from "#spark-connect";
import { asReadToday } from "../book-spellings.ts";
import { monthOf, nameOfMonth } from "./months.ts";

export interface MonthCompared {
  month: string;
  given: number;
  counted: number;
  isSame: boolean;
}

export const namesOf = (months: readonly MonthCompared[]): string[] => months.map(({ month }) => month);

/** A sum of these over rows does not depend on their order, and does not overflow. */
export const asDigest = (hash: Column): Column => hash.cast("decimal(19,0)");

export class Likeness {
  private readonly names: string[];

  /** With `isLenient`, 5071.0 is 5071, as it may be in rows that the first release read. */
  constructor(
    private readonly input: CountedInput,
    private readonly isLenient = false,
  ) {
    this.names = Object.keys(input.columns).filter((name) => !input.counted.ignoring?.includes(name));
  }

  /** Exact, for deciding what is paid. */
  get values(): Column {
    return this.asText(this.names);
  }

  get id(): Column {
    return this.asText(this.input.key);
  }

  /** Quick, for finding the few rows that need a closer look. An empty cell would not change the hash by itself. */
  get hash(): Column {
    const mayBeEmpty = this.names.filter((name) => !mustBeFilled(this.input.columns[name] as never));
    return xxhash64(...this.names.map(this.cell), ...mayBeEmpty.map((name) => col(name).isNull()));
  }

  /** Of its id, where it has one. */
  get hashOfIdentity(): Column {
    return hasIds(this.input) ? xxhash64(...this.input.key.map(this.cell)) : this.hash;
  }

  get shown(): Column {
    return concatWs(" ", ...this.names.map((name) => col(name).cast("string")));
  }

  /** Each month of either side, oldest first. It sorts no rows. */
  async compareMonths(given: DataFrame, counted?: DataFrame): Promise<MonthCompared[]> {
    const side = (rows: DataFrame, sign: number): DataFrame =>
      rows.select(...named({ month: monthOf(this.input), sign: lit(sign), hash: counted ? this.hash : lit(1n) }));
    const sumOf = (sign: number): Column => sum(when(col("sign").eq(sign), asDigest(col("hash"))));
    const months = await (counted ? side(given, 1).unionByName(side(counted, -1)) : side(given, 1))
      .groupBy("month")
      .agg(...named({ given: count(when(col("sign").eq(1), 1)), all: count(), is_same: sumOf(1).eq(sumOf(-1)) }))
      .orderBy("month")
      .collect();
    return months.map((row) => {
      const [own, others] = [Number(row.given), Number(row.all) - Number(row.given)];
      return {
        month: nameOfMonth(row.month),
        given: own,
        counted: others,
        isSame: row.is_same === true && own === others,
      };
    });
  }

  /** The rows that `others` lack. Where equal rows are real, each of theirs stands for one. */
  surplus(rows: DataFrame, others: DataFrame): DataFrame {
    const hashed = rows.withColumn("_hash", this.hash);
    const theirs = others.select(this.hash.alias("_hash"));
    if (hasIds(this.input)) return hashed.join(theirs, ["_hash"], "anti").drop("_hash");
    return hashed
      .join(theirs.groupBy("_hash").agg(count().alias("_theirs")), ["_hash"], "left")
      .withColumn("_copy", rowNumber().over(Window.partitionBy("_hash").orderBy("_hash")))
      .filter(col("_copy").gt(coalesce("_theirs", lit(0n))))
      .drop("_hash", "_theirs", "_copy");
  }

  /** As `surplus`, but a row with an id is still there if only its values have changed. */
  absent(rows: DataFrame, others: DataFrame): DataFrame {
    if (!hasIds(this.input)) return this.surplus(rows, others);
    return rows
      .withColumn("_hash", this.hashOfIdentity)
      .join(others.select(this.hashOfIdentity.alias("_hash")), ["_hash"], "anti");
  }

  private readonly cell = (name: string): Column =>
    this.isLenient && this.input.columns[name]?.kind === "text" ? asReadToday(col(name)) : col(name);

  private asText(names: readonly string[]): Column {
    return toJson(struct(...names.map((name) => this.cell(name).cast("string").alias(name))));
  }
}
