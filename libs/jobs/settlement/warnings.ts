import { counted, type WarningRule, warning } from "#definition";
import { type Column, col } from "#spark-connect";
import { lacksTaxRate, lacksTerritory, lacksWithholdingRate } from "./faults.ts";
import { quarantined } from "./quarantine.ts";
import { CONTRACT_KEY } from "./rules/keys.ts";
import { contractTaxes, pairs } from "./steps.ts";
import { soundPairs } from "./tables.ts";

function ofContracts(code: string, where: Column, consequence: string): WarningRule {
  return warning({
    code,
    message: (count) => `${consequence}: ${counted(count, "contract")}.`,
    needs: { soundPairs },
    build: ({ soundPairs }) =>
      soundPairs
        .filter(where)
        .select(...CONTRACT_KEY)
        .distinct(),
  });
}

export const warnings = [
  ofContracts("taxable_empty", col("taxable").isNull(), "taxable is empty, so no tax was added"),
  ofContracts("unknown_territory", lacksTerritory, "The office or province is unknown, so no tax was added"),
  ofContracts("missing_rate", lacksTaxRate.or(lacksWithholdingRate), "A rate is missing, and counted as 0"),
  warning({
    code: "no_agent",
    message: (count) => `No agent was found, so there are no rates: ${counted(count, "contract")}.`,
    needs: { contractTaxes, pairs, quarantined },
    build: ({ contractTaxes, pairs, quarantined }) =>
      contractTaxes.join(pairs, CONTRACT_KEY, "anti").join(quarantined, CONTRACT_KEY, "anti"),
  }),
];
