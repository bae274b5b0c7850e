import { defineJob } from "#definition";
import { checks } from "./checks.ts";
import { explainers } from "./explain/index.ts";
import { allInputs } from "./inputs.ts";
import { params } from "./params.ts";
import { report } from "./report.ts";
import { SAMPLE_PERIOD, SAMPLE_SIZE, sampleBank } from "./sample.ts";
import { summary } from "./summary.ts";
import { byAgent, byConcept, byContract, byTax, rates } from "./tables.ts";
import { warnings } from "./warnings.ts";

export const settlement = defineJob({
  type: "settlement",
  description: "Works out what a bank pays its external agents, with territorial tax and income tax withholding",
  inputs: allInputs,
  params,
  tables: [rates, byContract, byConcept, byAgent, byTax],
  headline: [byAgent],
  payees: {
    table: byAgent,
    amount: "net",
    payer: ["company"],
    details: byConcept,
    taxes: byTax,
    journal: { debits: ["gross", "tax"], credits: ["withholding"] },
  },
  explainers,
  report,
  checks,
  warnings,
  summary,
  sample: {
    period: SAMPLE_PERIOD,
    generate: (spark, { scale, seed }) =>
      sampleBank(spark, { ...SAMPLE_SIZE, contracts: Math.ceil(SAMPLE_SIZE.contracts * scale) }, seed),
  },
});
