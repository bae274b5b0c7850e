import { day, type SampleOptions } from "#definition";
import { fromCents } from "#money";
import {
  array,
  type Column,
  col,
  concat,
  type DataFrame,
  explode,
  lit,
  named,
  type SparkSession,
  when,
} from "#spark-connect";
import { Dice, daysAfter, digits } from "../sampling.ts";

export const SAMPLE_PERIOD = "2026-03";

const CONTRACTS = 600;
const CONTRACTS_PER_CLIENT = 3;
const MONTH_ENDS = ["2026-02-28", "2026-03-31", "2026-04-30"];

/** An invented bank's syndicated loans: some with two tranches or clients, and a few with no pair or no balance. */
export function sampleTables(spark: SparkSession, { scale, seed }: SampleOptions): Record<string, DataFrame> {
  const count = Math.ceil(CONTRACTS * scale);
  const clients = Math.ceil(count / CONTRACTS_PER_CLIENT) + 1;
  const dice = new Dice(seed, col("id"));
  const coded = (prefix: string, number: Column = col("id")): Column => concat(lit(prefix), digits(number, 8));
  const each = (rows: DataFrame, name: string, values: Column[]): DataFrame =>
    rows.withColumn(name, explode(array(...values)));
  const dayOf2025 = (label: string): Column => daysAfter(day("2025-01-01"), dice.roll(label, 365));

  const contracts = spark.range(count).withColumns({
    sistema: dice.oneOf("system", ["CLAN", "CLAN", "CLAN", "CLAN", "MIDAS", "FCI", "DCM"]),
    pais: dice.oneOf("country", ["ES", "ES", "ES", "MX", "CO", "RX"]),
    entidad: lit("0182"),
    oficina: digits(dice.roll("office", 12), 4),
    expediente: coded("E"),
    contrato_global: coded("G"),
    contrato_local: coded("L"),
  });
  const tranches = each(contracts, "share", [0, 1, 2].map(lit))
    .filter(col("share").lte(dice.oneOf("shares", [0, 0, 0, 1, 2])))
    .withColumns({
      tramo: when(col("share").eq(2), "02").otherwise("01"),
      cliente: coded("C", dice.roll("client", clients - 1).plus(col("share").mod(2))),
    });
  const money = (label: string): Column => {
    const byRow = new Dice(seed, concat("expediente", "cliente", "tramo", col("fecha_corte_blc").cast("string")));
    return fromCents(byRow.roll(label, 2_000_000_000));
  };
  const isProject = dice.chance("project", 30);

  return {
    marcas: each(contracts, "fecha_corte", MONTH_ENDS.map(day))
      .filter(col("fecha_corte").gte(day("2026-03-31")).or(dice.chance("earlier", 60)))
      .select(
        ...["pais", "entidad", "fecha_corte", "expediente", "sistema"],
        ...named({
          contrato: when(dice.chance("local", 40), col("contrato_local")).otherwise(col("contrato_global")),
          marca_sost: dice.oneOf("mark", ["VERDE", "VERDE", "SOCIAL", "VINCULADO"]),
          cat_sost: dice.oneOf("category", ["Energía renovable", "Movilidad", "Agua", "Vivienda", "Sanidad"]),
          fecha_sost: dayOf2025("marked"),
          proy_id: when(isProject, coded("P")),
          fecha_proy: when(isProject, dayOf2025("project day").cast("timestamp_ntz")),
        }),
      ),
    diccionario: contracts
      .filter(dice.chance("unknown", 2).not())
      .select("contrato_global", "contrato_local", "sistema", "pais", day("2026-01-31").alias("fecha_corte")),
    facility: tranches.select(
      ...["contrato_local", "expediente", "oficina", "cliente", "tramo"],
      ...named({
        porc_total: dice.oneOf("percent", ["100", "50", "33.333333333"]).cast("decimal(12,9)"),
        fecha_operacion: dayOf2025("signed"),
      }),
    ),
    balance: each(tranches.filter(dice.chance("undrawn", 5).not()), "fecha_corte_blc", MONTH_ENDS.map(day)).select(
      ...["entidad", "oficina", "cliente", "tramo", "expediente", "fecha_corte_blc"],
      ...named({ imp_dispu: money("drawn"), imp_dispo: money("available"), imp_ext: when(isProject, money("other")) }),
    ),
    cliente: each(spark.range(clients), "relacion_principal", [lit(true), lit(false)])
      .filter(dice.chance("alone", 10).not())
      .select(
        coded("C").alias("cliente"),
        when(col("relacion_principal"), "Y").otherwise("N").alias("relacion_principal"),
        coded(
          "H",
          col("id")
            .div(4)
            .plus(when(col("relacion_principal"), 0).otherwise(clients)),
        ).alias("grupo_id"),
      ),
    novaciones: contracts.filter(dice.chance("novated", 15)).select(
      ...named({
        archivo: col("expediente"),
        delta_archivo: lit("01"),
        año_prod_nov: dice.oneOf("year", [2025, 2026]),
      }),
    ),
  };
}
