// What is known of a customer before a month, and what then happened in it.

import { totalOf } from "#money";
import {
  array,
  type Column,
  callFunction,
  coalesce,
  col,
  type DataFrame,
  decimal,
  greatest,
  least,
  lit,
  max,
  named,
  rowNumber,
  sum,
  Window,
  when,
} from "#spark-connect";
import { monthNumber } from "../../months.ts";

export const MIN_MONTHS = 3;
export const PLACES = ["municipality", "district", "department"];

/** What a model was trained with, and must be applied with. */
export interface Settings {
  months: number;
  minPayment: string;
  label: "month" | "cumulative";
}

const [posted, invoiced] = [col("posted"), col("invoiced")];
const owed = col("billed").minus(col("collected"));
const totalWhere = (amount: Column, rows: Column): Column => totalOf(when(rows, amount));
const added = (columns: Column[]): Column => columns.reduce((total, column) => total.plus(column));
const oneIf = (condition: Column): Column => condition.cast("int");

/** Each customer's sums by month of posting and month of invoice, both as numbers. `billed` includes rebilling. */
export function activityOf(movements: DataFrame): DataFrame {
  const isPayment = col("kind").eq("RECA");
  return movements
    .withColumns({ posted: monthNumber(col("posted_on")), invoiced: monthNumber(col("invoiced_on")) })
    .groupBy("customer", "posted", "invoiced", ...PLACES)
    .agg(
      ...named({
        billed: totalWhere(col("amount"), isPayment.not()).cast("decimal(18,2)"),
        collected: totalWhere(col("amount"), isPayment).cast("decimal(18,2)"),
        has_bill: max(oneIf(col("kind").eq("FACT"))),
      }),
    );
}

/** By name, from the sums of `featuresBefore`. A name's number says how many months before the label's. */
export function numericFeatures({ months, minPayment }: Settings): Record<string, Column> {
  const series = (name: string): Column[] => Array.from({ length: months }, (_, at) => col(`${name}_${at + 1}`));
  const byName = (name: string): Record<string, Column> =>
    Object.fromEntries(series(name).map((column, at) => [`${name}_${at + 1}`, column]));
  const [collected, billed] = [series("collected"), series("billed")];
  const asDouble = (amount: Column): Column => amount.cast("double");
  const mean = (amounts: Column[]): Column => asDouble(added(amounts)).divide(amounts.length);
  const share = (part: Column, whole: Column): Column =>
    when(whole.gt(0), asDouble(part).divide(asDouble(whole))).otherwise(1);
  const deviation = (amounts: Column[], about: Column): Column => {
    const squares = amounts.map((amount) => callFunction("power", asDouble(amount).minus(about), 2));
    return callFunction("sqrt", added(squares).divide(months - 1));
  };
  // Many pay a bill in the month after it.
  const ofBillBefore = [1, 2].map((lag) => [
    `collected_to_bill_before_${lag}`,
    share(col(`collected_${lag}`), col(`billed_${lag + 1}`)),
  ]);
  const isMissed = (amount: Column, at: number): Column => amount.lte(0).and(col(`billed_${at + 1}`).gt(0));
  const lastPayment = callFunction(
    "array_position",
    array(...collected.map((amount) => amount.gt(0)), lit(true)),
    true,
  );
  return {
    ...byName("collected"),
    ...byName("billed"),
    ...byName("balance"),
    collected_mean: col("collected_mean"),
    collected_std_dev: deviation(collected, col("collected_mean")),
    collected_min: least(...collected),
    collected_max: greatest(...collected),
    collected_last_minus_first: col("collected_1").minus(col(`collected_${months}`)),
    collected_mean_of_last_3: mean(collected.slice(0, MIN_MONTHS)),
    share_of_months_paid: mean(collected.map((amount) => oneIf(amount.gt(decimal(minPayment))))),
    collected_to_billed: share(added(collected), added(billed)),
    collected_to_billed_of_last_3: share(added(collected.slice(0, MIN_MONTHS)), added(billed.slice(0, MIN_MONTHS))),
    ...Object.fromEntries(ofBillBefore),
    billed_mean: col("billed_mean"),
    billed_std_dev: deviation(billed, col("billed_mean")),
    billed_last_to_max: share(col("billed_1"), greatest(...billed)),
    billed_last_change: col("billed_1").minus(col("billed_2")),
    months_without_payment: added(collected.map(isMissed).map(oneIf)),
    months_since_payment: lastPayment,
    months_late: added(series("left").map((amount) => oneIf(amount.gt(0)))),
    balance: added(billed).minus(added(collected)),
  };
}

/** One row for each customer who was billed in the months before `month`, from what was posted in those months alone. */
export function featuresBefore(activity: DataFrame, month: number, settings: Settings): DataFrame {
  const known = activity.filter(posted.between(month - settings.months, month - 1));
  const lags = Array.from({ length: settings.months }, (_, at) => at + 1);
  const sums = lags.flatMap((lag) =>
    named({
      [`collected_${lag}`]: totalWhere(col("collected"), posted.eq(month - lag)),
      [`billed_${lag}`]: totalWhere(col("billed"), posted.eq(month - lag)),
      // What that month's invoices still owe, and what they owed when it ended.
      [`balance_${lag}`]: totalWhere(owed, invoiced.eq(month - lag)),
      [`left_${lag}`]: totalWhere(owed, invoiced.eq(month - lag).and(posted.lte(month - lag))),
    }),
  );
  const features = Object.entries(numericFeatures(settings)).map(([name, value]) => value.cast("double").alias(name));
  return known
    .groupBy("customer")
    .agg(
      ...sums,
      ...["collected", "billed"].map((name) => sum(name).cast("double").divide(settings.months).alias(`${name}_mean`)),
    )
    .join(latestPlaces(known), ["customer"], "inner")
    .select("customer", ...PLACES, ...features);
}

/** Those on each customer's latest bill. */
function latestPlaces(known: DataFrame): DataFrame {
  const latestFirst = Window.partitionBy("customer").orderBy(posted.desc(), ...PLACES.map((name) => col(name).desc()));
  return known
    .filter(col("has_bill").eq(1))
    .groupBy("customer", ...PLACES)
    .agg(max("posted").alias("posted"))
    .withColumn("recency", rowNumber().over(latestFirst))
    .filter(col("recency").eq(1))
    .select("customer", ...PLACES);
}

/**
 * For the customers billed in `month`: whether they were up to date when it ended, and the same of the last month in
 * which they were billed before it.
 */
export function outcomesOf(activity: DataFrame, month: number, { label }: Pick<Settings, "label">): DataFrame {
  const isBilled = (rows: Column): Column => max(when(rows, col("has_bill"))).eq(1);
  const byInvoiceMonth = activity
    .filter(posted.lte(month).and(invoiced.lte(month)))
    .groupBy("customer", "invoiced")
    .agg(
      ...named({
        left: totalWhere(owed, posted.lte(invoiced)),
        owed_now: totalWhere(owed, lit(true)),
        owed_before: totalWhere(owed, posted.lt(month).and(invoiced.lt(month))),
        is_billed: isBilled(invoiced.eq(month)),
        was_billed: isBilled(posted.lt(month).and(invoiced.lt(month))),
      }),
    );
  const lastLeft = coalesce(callFunction("max_by", col("left"), when(col("was_billed"), invoiced)), decimal("0.00"));
  const [now, before] =
    label === "month" ? [totalWhere(col("left"), invoiced.eq(month)), lastLeft] : [sum("owed_now"), sum("owed_before")];
  return byInvoiceMonth
    .groupBy("customer")
    .agg(...named({ up_to_date: now.lte(0), was_up_to_date: before.lte(0), is_billed: max("is_billed") }))
    .filter(col("is_billed"))
    .drop("is_billed");
}

/** Each month in which something was posted, and whether that includes a bill and a payment. */
export function monthsOf(activity: DataFrame): DataFrame {
  return activity
    .groupBy("posted")
    .agg(...named({ has_bill: max("has_bill"), has_payment: max(oneIf(col("collected").neq(0))) }));
}
