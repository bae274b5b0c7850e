import { check, defineJob, view } from "#definition";
import { col, count, max, named, sum } from "#spark-connect";
import { params } from "./params.ts";
import { report } from "./report.ts";
import { SAMPLE_PERIOD, sampleInvoices } from "./sample.ts";
import { regular, silhouettes } from "./steps.ts";
import { profiles, segments } from "./tables.ts";

export const segmentation = defineJob({
  type: "segmentation",
  description: "Finds groups of invoices that behave alike",
  needsMllib: true,
  params,
  tables: [segments, profiles, silhouettes],
  headline: [silhouettes, profiles],
  report,
  checks: [
    check({
      name: "the groups hold as many invoices as are paid or open",
      needs: { regular, profiles },
      build: ({ regular, profiles }) =>
        regular
          .agg(count().alias("expected"))
          .crossJoin(profiles.agg(sum("invoices").alias("grouped")))
          .filter(col("expected").eqNullSafe(col("grouped")).not()),
    }),
  ],
  summary: [
    view({
      needs: { profiles },
      build: ({ profiles }) => profiles.agg(...named({ invoices: sum("invoices"), segments: count() })),
    }),
    view({
      needs: { silhouettes },
      build: ({ silhouettes }) => silhouettes.agg(max("silhouette").alias("silhouette")),
    }),
  ],
  sample: { period: SAMPLE_PERIOD, generate: (spark, options) => ({ movements: sampleInvoices(spark, options) }) },
});
