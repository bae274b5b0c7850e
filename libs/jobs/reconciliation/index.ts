import { counted, defineJob, view, warning } from "#definition";
import { totalOf } from "#money";
import { coalesce, col, lit, named, sum } from "#spark-connect";
import { checks } from "./checks.ts";
import { explainers } from "./explain.ts";
import { report } from "./report.ts";
import { params } from "./request.ts";
import { allNegativePayments } from "./rules/deliveries.ts";
import { AMOUNTS } from "./rules/invoices.ts";
import { SAMPLE_PERIOD, sampleMovements } from "./sample.ts";
import { deliveries } from "./steps.ts";
import { aging, breakdown, byMonth, consolidated, invoices, statistics } from "./tables.ts";

export const reconciliation = defineJob({
  type: "reconciliation",
  description: "Matches what was billed with what was collected, invoice by invoice",
  params,
  tables: [invoices, byMonth, aging, breakdown, statistics, consolidated],
  headline: [byMonth, aging],
  explainers,
  report,
  checks,
  warnings: [
    warning({
      code: "negative_payments",
      message: () =>
        'All payments are negative, so they add to the debts. If that is how the source writes them, set `negate: { amount: [{ column: kind, operator: "=", value: RECA }] }`.',
      needs: { deliveries },
      build: ({ deliveries }) => allNegativePayments(deliveries),
    }),
    warning({
      code: "no_history",
      message: (count) =>
        `This is the book's first month, and it has payments or rebillings of ${counted(count, "older invoice")} whose bills it lacks. To go live, give the history of the invoices that are still open.`,
      needs: { invoices },
      build: ({ invoices }, { period, opening, publishedPeriods }) =>
        invoices.filter(
          col("status")
            .eq("orphan")
            .and(col("invoice_month").lt(period.name))
            .and(opening === "book" && publishedPeriods.length === 0),
        ),
    }),
  ],
  // The summary adds up every month so far, and would hide one that came half empty.
  watched: [
    view({
      needs: { deliveries },
      build: ({ deliveries }, { period }) =>
        deliveries.filter(col("posted_in").eq(period.name)).agg(totalOf("amount").alias("amountPosted")),
    }),
  ],
  summary: [
    view({
      needs: { byMonth },
      build: ({ byMonth }) =>
        byMonth.agg(
          coalesce(sum("invoices"), lit(0n)).alias("invoices"),
          ...AMOUNTS.map((name) => totalOf(name).alias(name)),
        ),
    }),
    view({
      needs: { deliveries },
      build: ({ deliveries }) =>
        deliveries
          .filter(col("is_in_scope").not())
          .agg(...named({ leftOutMovements: coalesce(sum("movements"), lit(0n)), leftOutAmount: totalOf("amount") })),
    }),
  ],
  sample: { period: SAMPLE_PERIOD, generate: (spark, options) => ({ movements: sampleMovements(spark, options) }) },
});
