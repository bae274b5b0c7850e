import { field, step, table, view } from "#definition";
import { accruals, contractKey, PERCENT, personKey } from "./inputs.ts";
import type { Run } from "./params.ts";
import { quarantined } from "./quarantine.ts";
import { agentTotals, grossBy, splitAccruals, taxLines } from "./rules/amounts.ts";
import { AGENT_KEY, CONTRACT_KEY, PAIR_KEY, TAX_KEY } from "./rules/keys.ts";
import { pairs } from "./steps.ts";

const agentKey = { company: contractKey.company, ...personKey };
const gross = field.money({ description: "Earned, before tax and withholding" });

export const soundPairs = view({
  needs: { pairs, quarantined },
  build: ({ pairs, quarantined }) => pairs.join(quarantined, CONTRACT_KEY, "anti"),
});

const rateColumns = {
  ...contractKey,
  ...personKey,
  withholding_case: field.text({ description: "Why that much is withheld" }),
  withholding_percent: field.decimal(PERCENT),
  tax_case: field.text({ description: "general, special, not_subject or unknown" }),
  tax_type: field.text({ description: "The territorial tax; empty where there is none" }),
  tax_percent: field.decimal(PERCENT),
};

export const rates = table({
  name: "rates",
  description: "The withholding and tax of each agent on each contract",
  key: PAIR_KEY,
  columns: rateColumns,
  needs: { soundPairs },
  build: ({ soundPairs }) => soundPairs.select(...Object.keys(rateColumns)),
});

export const shares = step({
  name: "shares",
  description: "Each agent's part of each contract's total for a concept",
  needs: { accruals, soundPairs },
  build: ({ accruals, soundPairs }, { currency }) => splitAccruals(accruals, soundPairs, currency),
});

export const byContract = table({
  name: "by_contract",
  description: "What each agent earned on each contract",
  key: PAIR_KEY,
  columns: { ...contractKey, ...personKey, gross },
  needs: { shares },
  build: ({ shares }) => grossBy(PAIR_KEY, shares),
});

export const byConcept = table({
  name: "by_concept",
  description: "What each agent earned for each concept",
  key: [...AGENT_KEY, "concept"],
  columns: { ...agentKey, concept: field.text(), gross },
  needs: { shares },
  build: ({ shares }) => grossBy([...AGENT_KEY, "concept"], shares),
});

export const byTax = table({
  name: "by_tax",
  description: "Each agent's base and amount at each rate of tax and of withholding",
  key: TAX_KEY,
  columns: {
    ...agentKey,
    kind: field.text({ description: "tax or withholding" }),
    tax_type: field.text({ description: "Empty where no tax applies" }),
    percent: field.decimal(PERCENT),
    base: field.money({ description: "The gross at this rate" }),
    amount: field.money({ description: "base × percent / 100, rounded" }),
  },
  needs: { byContract, rates },
  build: ({ byContract, rates }, { params, currency }: Run) => taxLines(byContract, rates, params, currency),
});

export const byAgent = table({
  name: "by_agent",
  description: "What each company pays each agent",
  key: AGENT_KEY,
  columns: {
    ...agentKey,
    period_start: field.date(),
    period_end: field.date(),
    gross,
    tax: field.money({ description: "The territorial tax, added" }),
    withholding: field.money({ description: "The income tax, withheld" }),
    net: field.money({ description: "gross + tax - withholding" }),
  },
  needs: { byTax },
  build: ({ byTax }, { period }) => agentTotals(byTax, period),
});
