import { check } from "#definition";
import { col, count, type DataFrame, lit, max, min, named, sum, unionAll } from "#spark-connect";
import { marcas } from "./inputs.ts";
import { marks, withBalances, withFacilities, withGroups, withNovations } from "./steps.ts";
import { contracts, unmatched } from "./tables.ts";

/** What other teams rely on. It is written apart from the table, so that a change to that alone stops the job. */
const AGREED_SCHEMA = [
  "contrato string, contrato_local string, sistema string, expediente string, pais string, entidad string",
  "marca_sost string, cat_sost string, fecha_sost date, oficina string, cliente string, tramo string",
  "porc_total decimal(12,9), fecha_operacion date, tipo_novacion string, imp_dispu decimal(26,6)",
  "imp_dispo decimal(26,6), imp_ext decimal(26,6), importe_total decimal(26,6), grupo_id string, proy_id string",
  "fecha_proy timestamp_ntz, fecha_corte date",
].join(", ");

const MARK_COLUMNS = Object.keys(marcas.columns);

export const checks = [
  check({
    name: "every mark is in contracts or in unmatched",
    needs: { marks, contracts, unmatched },
    build({ marks, contracts, unmatched }) {
      const side = (rows: DataFrame, isResult: number): DataFrame =>
        rows.select(...MARK_COLUMNS, lit(isResult).alias("results"));
      const asMarked = contracts.withColumn("contrato", col("contrato_marcado"));
      // Grouped, since a join would not match empty cells.
      return unionAll([side(marks, 0), side(asMarked, 1), side(unmatched, 1)])
        .groupBy(...MARK_COLUMNS)
        .agg(sum("results").alias("results"))
        .filter(col("results").eq(0));
    },
  }),
  check({
    name: "the row count is the same after steps 3 to 9",
    needs: { withFacilities, withBalances, withGroups, withNovations, contracts },
    build: (steps) =>
      unionAll(Object.values(steps).map((rows) => rows.agg(count().alias("rows"))))
        .agg(...named({ fewest: min("rows"), most: max("rows") }))
        .filter(col("fewest").neq(col("most"))),
  }),
  check({
    name: "contracts has the 23 agreed columns, in order and of their types",
    needs: { contracts },
    async build(frames) {
      const published = frames.contracts.select(...Object.keys(contracts.columns));
      const schema = (await published.schema()).map(({ name, type }) => `${name} ${type}`).join(", ");
      return schema === AGREED_SCHEMA ? published.limit(0) : published.agg(count()).select(lit(schema).alias("schema"));
    },
  }),
];
