import type { Block } from "#contract";
import { report as defineReport, filtered, type Reporting } from "#definition";
import { type Column, col, type DataFrame, when } from "#spark-connect";
import { labelOf } from "#wording";
import { AMOUNTS } from "./rules/invoices.ts";
import { aging, totalsBy } from "./rules/totals.ts";
import { breakdown, invoices, statistics } from "./tables.ts";

const ATTRIBUTES = ["municipality", "customer_type", "tariff"];
const MONEY = { billed: "money", adjusted: "money", collected: "money", balance: "money" } as const;
const due = col("billed").plus(col("adjusted"));
const collectionRate: Column = when(due.gt(0), col("collected").cast("double").divide(due.cast("double")));

function collection({ say, show, period }: Reporting, rows: DataFrame): Promise<Block>[] {
  const rate = ["percent", say("Collection rate", "Tasa de cobro")] as const;
  const byMonth = totalsBy(rows, "invoice_month")
    .withColumn("rate", collectionRate)
    .orderBy(col("invoice_month").desc())
    .limit(60)
    .orderBy("invoice_month");
  return [
    show(totalsBy(rows).withColumn("rate", collectionRate), {
      title: say("Totals", "Totales"),
      columns: { ...MONEY, rate, invoices: "integer" },
      chart: { kind: "figures" },
    }),
    show(byMonth, {
      title: say("Collection rate by month", "Tasa de cobro por mes"),
      note: say(
        "Collected over billed and adjusted, for each month's invoices.",
        "Lo cobrado entre lo facturado y ajustado, para las facturas de cada mes.",
      ),
      columns: { invoice_month: "month", rate, ...MONEY },
      chart: { kind: "columns" },
      isWide: true,
      limit: 60,
    }),
    show(aging(rows, period).orderBy("months"), {
      title: say("Open balance by age", "Saldo abierto por antigüedad"),
      columns: { months: "text", balance: "money", invoices: "integer" },
      chart: { kind: "bars" },
    }),
    show(totalsBy(rows, "status").orderBy(col("invoices").desc(), "status"), {
      title: say("Invoices and exceptions by status", "Facturas y excepciones por estado"),
      note: say(
        "Conflict, orphan and credit are the exceptions.",
        "Las excepciones son las que están en conflicto, huérfanas o a favor.",
      ),
      columns: { status: "text", invoices: "integer", balance: "money" },
      codes: ["status"],
      chart: { kind: "bars" },
    }),
  ];
}

function distributions({ kept, say, show, filters }: Reporting): Promise<Block>[] {
  const whole = Object.keys(filters).length > 0 ? say(" The filters do not apply.", " No se aplican los filtros.") : "";
  return AMOUNTS.map(async (amount) => {
    const { rows } = await kept.find(statistics, { amount }, ["position"]);
    const name = say(amount, labelOf(amount, "es").toLowerCase());
    return show(
      rows.filter(({ bin_from }) => bin_from !== null),
      {
        title: say(`Distribution: ${name}`, `Distribución: ${name}`),
        note:
          say(
            "Paid and open invoices, from the 1st to the 99th percentile.",
            "Facturas pagadas y abiertas, del percentil 1 al 99.",
          ) + whole,
        columns: {
          bin_from: ["money", say("Amount, from", "Importe, desde")],
          bin_to: ["money", say("To", "Hasta")],
          invoices: "integer",
        },
        chart: { kind: "columns", y: ["invoices"] },
      },
    );
  });
}

function breakdowns({ say, show }: Reporting, rows: DataFrame): Promise<Block>[] {
  return ATTRIBUTES.map((name) =>
    show(totalsBy(rows, name).withColumn("rate", collectionRate).orderBy(col("balance").desc(), name), {
      title: say(`Balance by ${labelOf(name, "en").toLowerCase()}`, `Saldo por ${labelOf(name, "es").toLowerCase()}`),
      columns: { [name]: "text", balance: "money", billed: "money", rate: ["percent", say("Collected", "Cobrado")] },
      chart: { kind: "bars" },
      isWide: name === "municipality",
      limit: 12,
    }),
  );
}

export const report = defineReport({
  filters: Object.fromEntries(ATTRIBUTES.map((name) => [name, { from: breakdown }])),
  build(reporting) {
    const rows = filtered(reporting.kept.frame(invoices), reporting.filters, ...ATTRIBUTES);
    return [...collection(reporting, rows), ...distributions(reporting), ...breakdowns(reporting, rows)];
  },
});
