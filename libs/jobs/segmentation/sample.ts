import type { SampleOptions } from "#definition";
import { fromCents } from "#money";
import {
  type Column,
  col,
  concat,
  type DataFrame,
  lit,
  named,
  type SparkSession,
  unionAll,
  when,
} from "#spark-connect";
import { Dice, digits } from "../sampling.ts";

export const SAMPLE_PERIOD = "2024-12";
const INVOICES = 3_000;

/** Four kinds of invoice: homes that pay, homes that do not, shops that pay, and bills that were halved and then paid. */
export function sampleInvoices(spark: SparkSession, { scale, seed }: SampleOptions): DataFrame {
  const dice = new Dice(seed, col("id"));
  const lot = dice.roll("kind", 100);
  const [isShop, isUnpaid, isHalved] = [lot.lt(20), lot.between(20, 44), lot.between(45, 54)];
  const billed = when(isShop, 6_000_000n).otherwise(1_500_000n).plus(dice.roll("extra", 600_000));
  const adjusted = when(isHalved, billed.div(2).negate()).otherwise(0n);
  const movement = (kind: string, happens: Column, day: string, cents: Column): DataFrame =>
    spark
      .range(Math.ceil(INVOICES * scale))
      .filter(happens)
      .select(
        ...named({
          kind: lit(kind),
          posted_on: lit(`${SAMPLE_PERIOD}-${day}`).cast("date"),
          customer: digits(col("id").plus(5_000_000), 8),
          invoice: concat(lit("F"), digits(col("id"), 10)),
          invoiced_on: lit(`${SAMPLE_PERIOD}-02`).cast("date"),
          amount: fromCents(cents),
          customer_type: when(isShop, "COMERCIAL").otherwise("RESIDENCIAL"),
          tariff: when(isShop, "C1").when(isUnpaid, "E1").otherwise("E2"),
        }),
      );
  return unionAll([
    movement("FACT", lit(true), "02", billed),
    movement("REFA", isHalved, "10", adjusted),
    movement("RECA", isUnpaid.not(), "20", billed.plus(adjusted)),
  ]);
}
