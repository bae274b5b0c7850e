// The way from the bank's tables to each pair's rates.
import { step, view } from "#definition";
import {
  contracts,
  offices,
  parties,
  persons,
  provinces,
  residenceCertificates,
  swornStatements,
  taxCertificates,
  taxRates,
} from "./inputs.ts";
import type { Run } from "./params.ts";
import { documentedPersons } from "./rules/documents.ts";
import { settlementDate } from "./rules/terms.ts";
import { withTerritorialTax } from "./rules/territory.ts";
import { agentsOf, withWithholding } from "./rules/withholding.ts";

const documented = view({
  needs: { taxCertificates, residenceCertificates, swornStatements },
  build: (documents, { params, period }: Run) => documentedPersons(documents, settlementDate(params, period)),
});

export const contractTaxes = step({
  name: "contract_taxes",
  description: "Each contract with its province, tax case and percent",
  needs: { contracts, offices, provinces, ratesInForce: taxRates },
  build: ({ contracts, ...territory }, { params }: Run) => withTerritorialTax(contracts, territory, params),
});

export const pairs = step({
  name: "pairs",
  description: "Each agent on each contract, with its country, documents, withholding case and percent",
  needs: { parties, contracts: contractTaxes, persons, documented, ratesInForce: taxRates },
  build: ({ parties, ...facts }, { params }: Run) => withWithholding(agentsOf(parties), facts, params),
});
