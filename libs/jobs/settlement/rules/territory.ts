// The tax that is added, which depends on where the contract's office is.
import { type Column, coalesce, col, type DataFrame, lit, upper, when } from "#spark-connect";
import { CONTRACT_KEY, OFFICE_KEY, oneRowPer } from "./keys.ts";
import { percentColumns, percentOf } from "./rates.ts";
import type { Terms } from "./terms.ts";

const isTaxable = coalesce("taxable", lit(false));

function taxCase({ generalTaxType }: Terms): Column {
  return when(isTaxable.not(), "not_subject")
    .when(col("tax_type").isNull(), "unknown")
    .when(upper("tax_type").eq(generalTaxType.toUpperCase()), "general")
    .otherwise("special");
}

function territorialRates(rates: DataFrame, { territorialTaxId }: Terms): DataFrame {
  return territorialTaxId === undefined ? rates : rates.filter(col("tax_id").eq(territorialTaxId));
}

export interface Territory {
  offices: DataFrame;
  provinces: DataFrame;
  ratesInForce: DataFrame;
}

/** One row per contract, with its tax: office, then province, then tax type, then rate. */
export function withTerritorialTax(contracts: DataFrame, territory: Territory, terms: Terms): DataFrame {
  const offices = territory.offices.transform(oneRowPer(OFFICE_KEY, ["province"], "office_differs"));
  const provinces = territory.provinces.transform(oneRowPer(["province"], ["tax_type"], "province_differs"));
  const rates = territorialRates(territory.ratesInForce, terms)
    .groupBy("tax_type")
    .agg(...percentColumns("tax"));
  return contracts
    .transform(oneRowPer(CONTRACT_KEY, ["withholding_code", "taxable"], "contract_differs"))
    .join(offices, OFFICE_KEY, "left")
    .join(provinces, ["province"], "left")
    .withColumn("tax_type", when(isTaxable, col("tax_type")))
    .join(rates, ["tax_type"], "left")
    .withColumns({ tax_case: taxCase(terms), tax_percent: percentOf("tax", isTaxable, terms) });
}
