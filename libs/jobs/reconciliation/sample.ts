import { day, type SampleOptions } from "#definition";
import { fromCents } from "#money";
import {
  type Column,
  callFunction,
  col,
  concat,
  type DataFrame,
  lit,
  named,
  type SparkSession,
  unionAll,
  when,
} from "#spark-connect";
import { Dice, daysAfter, digits } from "../sampling.ts";

export const SAMPLE_PERIOD = "2024-12";

const CUSTOMERS = 300;
const MONTHS = 12;
const CENTS_BY_TARIFF = [1_250_000, 1_890_000, 2_740_000, 6_100_000];

/** A year of an invented utility. Some customers pay at once, some late and some hardly, and a few invoices are odd. */
export function sampleMovements(spark: SparkSession, { scale, seed }: SampleOptions): DataFrame {
  const [customer, invoice] = [new Dice(seed, col("holder")), new Dice(seed, col("id"))];
  const dayIn = (months: Column, days: Column): Column =>
    daysAfter(callFunction("add_months", day("2024-01-01"), months.cast("int")), days);
  const habit = customer.roll("habit", 100);
  const invoices = spark
    .range(Math.ceil(CUSTOMERS * scale) * MONTHS)
    .withColumns({ holder: col("id").div(MONTHS), month: col("id").mod(MONTHS) })
    .withColumns({
      fee: customer.oneOf("tariff", CENTS_BY_TARIFF).cast("bigint"),
      extra: invoice.roll("extra", 400_000),
      invoiced_on: dayIn(col("month"), customer.roll("day", 10)),
      pays: invoice.roll("pays", 100).lt(when(habit.lt(70), 98).when(habit.lt(90), 80).otherwise(25)),
      delay: when(habit.lt(70), 0n).otherwise(invoice.roll("delay", 3)),
    });

  const movement = (
    kind: string,
    happens: Column,
    postedOn: Column,
    cents: Column,
    holder = col("holder"),
  ): DataFrame =>
    invoices.filter(happens).select(
      ...named({
        kind: lit(kind),
        posted_on: postedOn,
        customer: digits(holder.plus(5_000_000), 7),
        invoice: concat(lit("F"), digits(col("id"), 10)),
        invoiced_on: col("invoiced_on"),
        amount: fromCents(cents),
        customer_type: when(col("fee").gt(5_000_000), "COMERCIAL").otherwise("RESIDENCIAL"),
        tariff: customer.oneOf("tariff", ["E1", "E2", "E3", "C1"]),
        municipality: customer.oneOf("town", ["001", "001", "433", "758"]),
        district: digits(customer.roll("district", 4), 3),
        department: lit("08"),
      }),
    );
  const [isBilled, isRebilled] = [invoice.chance("lost", 0.3).not(), invoice.chance("rebilled", 3)];
  const due = col("fee").plus(when(isRebilled, 0n).otherwise(col("extra")));
  const paid = when(invoice.chance("part", 3), due.div(2))
    .when(invoice.chance("over", 0.5), due.plus(100_000))
    .otherwise(due);
  const payer = col("holder").plus(invoice.chance("misposted", 0.2).cast("int"));
  return unionAll([
    movement("FACT", isBilled, col("invoiced_on"), col("fee")),
    movement("FACT", isBilled, col("invoiced_on"), col("extra")),
    movement("REFA", isRebilled, dayIn(col("month"), lit(12)), col("extra").negate()),
    movement(
      "RECA",
      col("pays"),
      dayIn(col("month").plus(col("delay")), invoice.roll("paid", 12).plus(15)),
      paid,
      payer,
    ),
  ]);
}
