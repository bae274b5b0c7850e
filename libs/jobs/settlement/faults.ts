// What makes a contract bad, though each of its rows reads.
import { type Cause, type Fault, fault, type Input, type Node } from "#definition";
import { type Column, col, concat, concatWs, type DataFrame, lit, named, unionAll } from "#spark-connect";
import { accruals, contracts, offices, persons, provinces, taxRates } from "./inputs.ts";
import type { Run } from "./params.ts";
import { CONTRACT_KEY, OFFICE_KEY, PERSON_KEY, spelt } from "./rules/keys.ts";
import { contractTaxes, pairs } from "./steps.ts";

export const lacksTerritory = col("tax_case").eq("unknown");
export const lacksTaxRate = col("tax_type").isNotNull().and(col("tax_rate").isNull());
// Without a country the case is not known, and so neither is the rate that it needs.
export const lacksWithholdingRate = col("withholding_type")
  .isNotNull()
  .and(col("country").isNotNull())
  .and(col("withholding_rate").isNull());

const described = (what: string, key: readonly string[]): Column => concat(lit(`${what} `), spelt(key));
const person = described("person", PERSON_KEY);
const office = described("office", OFFICE_KEY);
const withholdingRate = described("rate", ["withholding_type", "withholding_id"]);
const taxRate = described("rate", ["tax_type"]);

interface Symptom extends Cause {
  input: Input;
  among: Node;
  where: Column;
  detail: Column;
  /** `missingRate: zero` turns it into a warning. */
  mayCountAsZero?: boolean;
}

function faultOf({ input, among, where, detail, mayCountAsZero, ...cause }: Symptom): Fault {
  return fault({
    input,
    causes: { found: cause },
    when: ({ missingRate }: Run["params"]) => !mayCountAsZero || missingRate === "fail",
    needs: { among },
    build: ({ among }) => among.filter(where).select(...CONTRACT_KEY, ...named({ cause: lit("found"), detail })),
  });
}

function repeated(what: string, flag: string, input: Input, among: Node, detail: Column): Symptom {
  const cause = { reason: `${what} is repeated with different values`, remedy: "Keep only the right row." };
  return { ...cause, input, among, detail, where: col(flag) };
}

const missingRate = {
  input: taxRates,
  among: pairs,
  reason: "a rate that is needed is not in force on the settlement date",
  remedy: "Add it, or set missingRate to zero.",
  mayCountAsZero: true,
};
const doubleRate = {
  input: taxRates,
  among: pairs,
  reason: "a rate that is needed is in force twice, with different percents",
};

const SYMPTOMS: Symptom[] = [
  repeated("a contract", "contract_differs", contracts, contractTaxes, described("contract", CONTRACT_KEY)),
  repeated("a person", "person_differs", persons, pairs, person),
  repeated("an office", "office_differs", offices, contractTaxes, office),
  repeated("a province", "province_differs", provinces, contractTaxes, described("province", ["province"])),
  {
    input: persons,
    among: pairs,
    where: col("person_type").eq("F").and(col("country").isNull()),
    detail: person,
    reason: "an agent who is a natural person is missing, or has no country",
    remedy: "Add the person, with a country.",
  },
  {
    input: offices,
    among: contractTaxes,
    where: lacksTerritory,
    detail: concatWs(", ", office, concat(lit("province "), "province")),
    reason: "a taxable contract's office or province is unknown",
    remedy: "Add it to offices or provinces, or set missingRate to zero.",
    mayCountAsZero: true,
  },
  { ...missingRate, where: lacksWithholdingRate, detail: withholdingRate },
  { ...missingRate, where: lacksTaxRate, detail: taxRate },
  { ...doubleRate, where: col("withholding_rate_differs"), detail: withholdingRate, remedy: "End one of them." },
  {
    ...doubleRate,
    where: col("tax_rate_differs"),
    detail: taxRate,
    remedy: "End one of them, or choose with territorialTaxId.",
  },
];

const unpayableAccruals = fault({
  input: accruals,
  causes: {
    unknown: {
      reason: "an accrual is on an unknown contract",
      remedy: "Add the contract, or correct the accrual's key.",
    },
    unattended: {
      reason: "an accrual is on a contract with no agent",
      remedy: "Add its agent to contract_parties, or check roles.",
    },
  },
  needs: { accruals, contractTaxes, pairs },
  build({ accruals, contractTaxes, pairs }) {
    const earning = accruals.select(...CONTRACT_KEY).distinct();
    const as = (cause: string, rows: DataFrame): DataFrame =>
      rows.withColumns({ cause: lit(cause), detail: described("contract", CONTRACT_KEY) });
    return unionAll([
      as("unknown", earning.join(contractTaxes, CONTRACT_KEY, "anti")),
      as("unattended", earning.join(contractTaxes, CONTRACT_KEY, "semi").join(pairs, CONTRACT_KEY, "anti")),
    ]);
  },
});

export const faults = [...SYMPTOMS.map(faultOf), unpayableAccruals];
