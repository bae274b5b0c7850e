import { defineJob, view } from "#definition";
import { totalOf } from "#money";
import { coalesce, col, lit, named, sum } from "#spark-connect";
import { checks } from "./checks.ts";
import { explainers } from "./explain.ts";
import { report } from "./report.ts";
import { params } from "./request.ts";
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
  // The summary adds up every month so far, and would hide one that came half empty.
  watched: [
    view({
      needs: { deliveries },
      build: ({ deliveries }, { period }) =>
        deliveries
          .filter(col("posted_in").eq(period.name))
          .agg(...named({ movementsPosted: coalesce(sum("movements"), lit(0n)), amountPosted: totalOf("amount") })),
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
