import { defineJob, view } from "#definition";
import { totalOf } from "#money";
import { count } from "#spark-connect";
import { checks } from "./checks.ts";
import { explainers } from "./explain/index.ts";
import { allInputs } from "./inputs.ts";
import { params } from "./params.ts";
import { report } from "./report.ts";
import { SAMPLE_PERIOD, SAMPLE_SIZE, sampleBank } from "./sample.ts";
import { byAgent, byConcept, byContract, rates } from "./tables.ts";
import { warnings } from "./warnings.ts";

const TOTALS = ["gross", "tax", "withholding", "net"];

export const settlement = defineJob({
  type: "settlement",
  description: "Works out what a bank pays its external agents, with territorial tax and income tax withholding",
  inputs: allInputs,
  params,
  tables: [rates, byContract, byConcept, byAgent],
  headline: [byAgent],
  payees: { table: byAgent, amount: "net", payer: ["company"], details: byConcept },
  explainers,
  report,
  checks,
  warnings,
  summary: [
    view({ needs: { rates }, build: ({ rates }) => rates.agg(count().alias("pairs")) }),
    view({
      needs: { byAgent },
      build: ({ byAgent }) => byAgent.agg(count().alias("agents"), ...TOTALS.map((name) => totalOf(name).alias(name))),
    }),
  ],
  sample: {
    period: SAMPLE_PERIOD,
    generate: (spark, { scale, seed }) =>
      sampleBank(spark, { ...SAMPLE_SIZE, contracts: Math.ceil(SAMPLE_SIZE.contracts * scale) }, seed),
  },
});
