import type { Block } from "#contract";
import { report as defineReport, filtered, type JsonRow, type Reporting } from "#definition";
import { totalOf } from "#money";
import { col, count, named } from "#spark-connect";
import { monthOf } from "../months.ts";
import { openBalances, overdueByMonth } from "./rules/debt.ts";
import { activity } from "./steps.ts";
import { curves, importances, metrics, scores } from "./tables.ts";

/** The split that the reader chose, or else the most telling one that the job has. */
async function measured({ kept, filters }: Reporting): Promise<JsonRow> {
  const { rows } = await kept.find(metrics, {});
  const split =
    filters.split ?? ["test", "actual", "train"].find((name) => rows.some((row) => row.split === name)) ?? null;
  return {
    split,
    ...Object.fromEntries(rows.filter((row) => row.split === split).map(({ name, value }) => [name, value])),
  };
}

function quality({ kept, filters, say, show }: Reporting, figures: JsonRow): Promise<Block>[] {
  const curve = (name: string, title: string, x: string, y: string): Promise<Block> =>
    show(
      filtered(kept.frame(curves), filters, "split")
        .filter(col("curve").eq(name))
        .orderBy("split", col("threshold").desc()),
      {
        title,
        columns: {
          x: ["percent", x],
          y: ["percent", y],
          split: ["text", say("Split", "Muestra")],
          threshold: ["decimal", say("Threshold", "Umbral")],
        },
        chart: { kind: "lines", by: "split" },
        limit: 1_000,
      },
    );
  const [upToDate, late, recall] = [say("Up to date", "Al día"), say("Late", "En mora"), say("Recall", "Sensibilidad")];
  const matrix = [
    { actual: upToDate, up_to_date: figures.true_positives ?? null, late: figures.false_negatives ?? null },
    { actual: late, up_to_date: figures.false_positives ?? null, late: figures.true_negatives ?? null },
  ];
  return [
    curve("roc", say("ROC curve", "Curva ROC"), say("False positive rate", "Tasa de falsos positivos"), recall),
    curve(
      "precision_recall",
      say("Precision and recall", "Precisión y sensibilidad"),
      recall,
      say("Precision", "Precisión"),
    ),
    show(figures.true_positives === undefined ? [] : matrix, {
      title: say(`Confusion matrix: ${figures.split}`, `Matriz de confusión: ${figures.split}`),
      columns: {
        actual: ["text", say("In fact", "En realidad")],
        up_to_date: ["integer", say("Predicted up to date", "Previsto al día")],
        late: ["integer", say("Predicted late", "Previsto en mora")],
      },
    }),
  ];
}

export const report = defineReport({
  filters: { split: { from: metrics, label: ["Split", "Muestra"] } },
  async build(reporting) {
    const { kept, say, show, period } = reporting;
    const figures = await measured(reporting);
    const late = kept
      .frame(scores)
      .filter(col("predicted_up_to_date").not())
      .join(openBalances(kept.frame(activity)), ["customer"], "left");
    const openBalance = ["money", say("Open balance", "Saldo abierto")] as const;
    const totals = kept.list(late.agg(...named({ predictedLate: count(), balance: totalOf("balance") })));
    return [
      totals.then(({ rows }) =>
        show([{ ...figures, ...rows[0] }], {
          title: say("Totals", "Totales"),
          columns: {
            predictedLate: "integer",
            balance: ["money", say("Their open balance", "Su saldo abierto")],
            auc: ["percent", `AUC, ${figures.split}`],
            baseline_auc: ["percent", say('AUC of "as last month"', 'AUC de "como el mes pasado"')],
          },
          chart: { kind: "figures" },
        }),
      ),
      ...quality(reporting, figures),
      show(
        overdueByMonth(kept.frame(activity), monthOf(period)).orderBy(col("month").desc()).limit(60).orderBy("month"),
        {
          title: say("Overdue debt by month", "Deuda vencida por mes"),
          note: say(
            "What earlier months' invoices left to pay at each month's end.",
            "Lo que quedaba por pagar de meses anteriores al final de cada mes.",
          ),
          columns: { month: "month", overdue: ["money", say("Overdue", "Vencido")] },
          chart: { kind: "columns" },
          limit: 60,
        },
      ),
      show(kept.frame(importances).orderBy("rank"), {
        title: say("What the forest looks at", "En qué se fija el modelo"),
        columns: { feature: "text", importance: "percent" },
        chart: { kind: "bars" },
        limit: 15,
      }),
      show(late.filter(col("confidence").eq("high")).orderBy(col("balance").desc(), "customer"), {
        title: say("High-risk customers", "Clientes de alto riesgo"),
        note: say(
          "Predicted late with high confidence, the largest balance first.",
          "Previstos en mora con confianza alta, de mayor a menor saldo.",
        ),
        columns: {
          customer: "text",
          probability_up_to_date: ["percent", say("Chance of paying", "Probabilidad de pago")],
          balance: openBalance,
        },
        limit: 15,
      }),
    ];
  },
});
