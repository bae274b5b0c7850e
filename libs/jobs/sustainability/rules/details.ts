// Steps 3, 7 and 8.
import type { Period } from "#definition";
import { coalesce, col, count, type DataFrame, lit, named, upper } from "#spark-connect";

export const FACILITY_KEY = ["expediente", "contrato_local"];

export function withFacilities(contracts: DataFrame, facilities: DataFrame): DataFrame {
  return contracts.join(facilities.distinct(), FACILITY_KEY, "left");
}

/** The values of `key` that several different facility rows of these contracts share. */
export function repeatedFacilities(contracts: DataFrame, facilities: DataFrame, key: string[]): DataFrame {
  return facilities
    .join(contracts, FACILITY_KEY, "semi")
    .distinct()
    .groupBy(...key)
    .agg(count().alias("rows"))
    .filter(col("rows").gt(1));
}

/** A principal row with no group names none, and so conflicts with no other. */
export function principalGroups(clients: DataFrame): DataFrame {
  return clients
    .filter(upper("relacion_principal").isin(["Y", "TRUE"]).and(col("grupo_id").isNotNull()))
    .select("cliente", "grupo_id")
    .distinct();
}

export function withGroups(contracts: DataFrame, clients: DataFrame): DataFrame {
  return contracts.join(principalGroups(clients), ["cliente"], "left");
}

export function withNovations(contracts: DataFrame, novations: DataFrame, period: Period): DataFrame {
  const ofTheYear = novations
    .filter(col("año_prod_nov").eq(Number(period.name.slice(0, 4))))
    .select(...named({ expediente: col("archivo"), tramo: col("delta_archivo"), tipo_novacion: lit("Y") }))
    .distinct();
  return contracts
    .join(ofTheYear, ["expediente", "tramo"], "left")
    .withColumn("tipo_novacion", coalesce("tipo_novacion", lit("N")));
}
