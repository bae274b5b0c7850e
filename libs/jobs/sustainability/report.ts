import { report as defineReport, filtered, step } from "#definition";
import { coalesce, col, count, type DataFrame, lit, max, named, rowNumber, sum, Window } from "#spark-connect";
import { BALANCE_KEY } from "./rules/balances.ts";
import { contracts, unmatched } from "./tables.ts";

const CONTRACT = ["sistema", "contrato"];
const MARK = ["fecha_corte", "cat_sost", "marca_sost", "pais"];

/** One row for each contract, from its latest mark. A balance that several of its rows repeat counts once. */
function latestMarks(rows: DataFrame): DataFrame {
  const latest = rows
    .withColumn(
      "recency",
      rowNumber().over(Window.partitionBy(...CONTRACT).orderBy(...MARK.map((name) => col(name).desc()))),
    )
    .filter(col("recency").eq(1))
    .select(...CONTRACT, ...MARK);
  const sums = rows
    .join(latest, [...CONTRACT, "fecha_corte"], "semi")
    .select(...CONTRACT, ...BALANCE_KEY, "imp_dispu", "imp_dispo", "tipo_novacion")
    .distinct()
    .groupBy(...CONTRACT)
    .agg(...named({ imp_dispu: sum("imp_dispu"), imp_dispo: sum("imp_dispo"), tipo_novacion: max("tipo_novacion") }));
  return latest.join(sums, CONTRACT, "inner");
}

/** Built with the job, because its rows cannot be told apart once they are encrypted. */
const byContract = step({
  name: "latest_marks",
  description: "Each contract once, from its latest mark, for the report",
  needs: { contracts },
  build: ({ contracts }) => latestMarks(contracts),
});

const SUMS = named({
  contracts: count(),
  imp_dispu: coalesce(sum("imp_dispu"), lit(0)),
  imp_dispo: coalesce(sum("imp_dispo"), lit(0)),
});

export const report = defineReport({
  steps: [byContract],
  filters: {
    sistema: { from: contracts, label: ["System", "Sistema"] },
    pais: { from: contracts, label: ["Country", "País"] },
  },
  build({ kept, filters, say, show }) {
    const titles = {
      cat_sost: say("Category", "Categoría"),
      marca_sost: say("Mark", "Marca"),
      pais: say("Country", "País"),
      sistema: say("System", "Sistema"),
      tipo_novacion: say("Novation this year", "Novación en el año"),
    };
    const amounts = {
      imp_dispu: ["money", say("Drawn", "Dispuesto")],
      imp_dispo: ["money", say("Available", "Disponible")],
    } as const;
    const own = (rows: DataFrame): DataFrame => filtered(rows, filters, "sistema", "pais");
    const lost = show(
      own(kept.frame(unmatched))
        .groupBy("sistema", "fecha_corte")
        .agg(count().alias("marks"))
        .orderBy(col("fecha_corte").desc(), "sistema"),
      {
        title: say("Marks with no pair of codes", "Marcas sin par de códigos"),
        columns: {
          sistema: ["text", titles.sistema],
          fecha_corte: ["date", say("Cut-off", "Fecha de corte")],
          marks: "integer",
        },
        limit: 12,
      },
    );
    if (!kept.has(byContract)) {
      return [
        show([], {
          title: say("Totals", "Totales"),
          note: say(
            "This job is older than the report. Run it again to see them.",
            "Este trabajo es anterior al informe. Repítalo para verlos.",
          ),
          columns: {},
        }),
        lost,
      ];
    }
    const rows = own(kept.frame(byContract));
    return [
      show(rows.agg(...SUMS), {
        title: say("Totals", "Totales"),
        note: say(
          "Each contract counts once, from its latest mark.",
          "Cada contrato cuenta una vez, según su última marca.",
        ),
        columns: { contracts: "integer", ...amounts },
        chart: { kind: "figures" },
      }),
      ...Object.entries(titles).map(([name, title]) => {
        const isHidden = kept.isEncrypted(byContract, name);
        return show(
          isHidden
            ? []
            : rows
                .groupBy(name)
                .agg(...SUMS)
                .orderBy(col("contracts").desc(), name),
          {
            title: say(`By ${title.toLowerCase()}`, `Por ${title.toLowerCase()}`),
            note: isHidden ? say(`${name} is encrypted.`, `${name} está cifrado.`) : undefined,
            columns: { [name]: ["text", title], contracts: "integer", ...amounts },
            chart: { kind: "bars" },
          },
        );
      }),
      lost,
    ];
  },
});
