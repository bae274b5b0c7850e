// Income tax, which depends on who the agent is.
import { type Column, coalesce, col, type DataFrame, lit, max, min, named, upper, when } from "#spark-connect";
import { CONTRACT_KEY, oneRowPer, PAIR_KEY, PERSON_KEY } from "./keys.ts";
import { percentColumns, percentOf } from "./rates.ts";
import type { Terms } from "./terms.ts";

/** A person listed twice on a contract is one agent, with its lowest rank and its largest share. */
export function agentsOf(parties: DataFrame): DataFrame {
  return parties.groupBy(...PAIR_KEY).agg(...named({ rank: min("rank"), share: max("share") }));
}

/** The first case that fits. */
function withholdingCase({ homeCountry }: Terms): Column {
  const isResident = col("country").eq(homeCountry.toUpperCase());
  const code = col("withholding_code");
  return when(col("person_type").eq("J"), "legal_entity")
    .when(isResident.and(code.isNull()), "resident_not_informed")
    .when(isResident.and(code.rlike("^0+$")), "resident_exempt")
    .when(isResident, "resident_rate")
    .when(col("is_documented"), "non_resident_documented")
    .otherwise("non_resident_undocumented");
}

/** The rate that each case calls for. The other cases withhold nothing. */
function withholdingRateKey(terms: Terms): Record<string, Column> {
  const is = (name: string): Column => col("withholding_case").eq(name);
  const isNonResident = is("non_resident_documented").or(is("non_resident_undocumented"));
  return {
    withholding_type: when(is("resident_rate"), terms.residentTaxType).when(isNonResident, terms.nonResidentTaxType),
    withholding_id: when(is("resident_rate"), col("withholding_code"))
      .when(is("non_resident_documented"), terms.reducedTaxId)
      .when(is("non_resident_undocumented"), terms.generalTaxId),
  };
}

export interface WithholdingFacts {
  contracts: DataFrame;
  persons: DataFrame;
  documented: DataFrame;
  ratesInForce: DataFrame;
}

/** Each agent on each contract, with its withholding and the facts that chose it. */
export function withWithholding(agents: DataFrame, facts: WithholdingFacts, terms: Terms): DataFrame {
  const residences = facts.persons
    .withColumn("country", upper("country"))
    .transform(oneRowPer(PERSON_KEY, ["country"], "person_differs"));
  const rates = facts.ratesInForce
    .groupBy(...named({ withholding_type: col("tax_type"), withholding_id: col("tax_id") }))
    .agg(...percentColumns("withholding"));
  return agents
    .join(facts.contracts, CONTRACT_KEY, "inner")
    .join(residences, PERSON_KEY, "left")
    .join(facts.documented, PERSON_KEY, "left")
    .withColumn("is_documented", coalesce("is_documented", lit(false)))
    .withColumn("withholding_case", withholdingCase(terms))
    .withColumns(withholdingRateKey(terms))
    .join(rates, ["withholding_type", "withholding_id"], "left")
    .withColumn("withholding_percent", percentOf("withholding", col("withholding_type").isNotNull(), terms));
}
