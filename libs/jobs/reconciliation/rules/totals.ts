import type { Period } from "#definition";
import { totalOf } from "#money";
import { array, coalesce, col, count, type DataFrame, decimal, explode, lit, named, sum, when } from "#spark-connect";
import { monthOf } from "../../months.ts";
import { AMOUNTS } from "./invoices.ts";

const AGES = ["0", "1", "2", "3-5", "6+"];

/** The count of invoices and their four sums. */
export function totalsBy(invoices: DataFrame, ...key: string[]): DataFrame {
  return invoices.groupBy(...key).agg(count().alias("invoices"), ...AMOUNTS.map((name) => totalOf(name).alias(name)));
}

/** Open invoices by the months from theirs to the period. Every age has its row. */
export function aging(invoices: DataFrame, period: Period): DataFrame {
  const months = lit(monthOf(period)).minus(col("month_number"));
  const age = when(months.gte(6), "6+").when(months.gte(3), "3-5").otherwise(months.cast("string"));
  const open = invoices.filter(col("status").eq("open")).select(age.alias("months"), "balance");
  const found = open.groupBy("months").agg(...named({ invoices: count(), balance: sum("balance") }));
  const ages = found.agg(count().alias("ages")).select(explode(array(...AGES.map(lit))).alias("months"));
  return ages
    .join(found, ["months"], "left")
    .select(
      "months",
      ...named({ invoices: coalesce("invoices", lit(0n)), balance: coalesce("balance", decimal("0.00")) }),
    );
}
