import type { Block } from "#contract";
import { report as defineReport, filtered, type Reporting, unlessEmpty } from "#definition";
import { totalOf } from "#money";
import { coalesce, col, count, explode, lit, named, sequence, sum } from "#spark-connect";
import { transfersOf } from "../rules/index.ts";
import { byOperator, daily, transfers } from "../tables.ts";
import { busiestPasses, passTotals, sales } from "./passes.ts";
import { type Scope, scopeOf } from "./scope.ts";

const USE = named({ passengers: sum("passengers"), taps: sum("validations") });

async function totals(reporting: Reporting, scope: Scope): Promise<Block> {
  const { kept, filters, say, show } = reporting;
  const [money, use, ofPasses] = await Promise.all([
    kept.list(
      filtered(scope.nets, filters, "operator").agg(...named({ shared: totalOf("earned"), net: totalOf("net") })),
    ),
    kept.list(
      scope.usage.agg(
        ...named({ passengers: coalesce(sum("passengers"), lit(0n)), taps: coalesce(sum("validations"), lit(0n)) }),
      ),
    ),
    passTotals(reporting, scope),
  ]);
  const isOne = filters.operator !== undefined;
  const lacksLedger = !kept.has(daily) && (filters.from ?? filters.to) !== undefined;
  return show([{ ...money.rows[0], ...use.rows[0], ...ofPasses }], {
    title: say("Totals", "Totales"),
    note: lacksLedger
      ? say(
          "Amounts and passes are the whole month's: by day they need the ledger.",
          "Los importes y los títulos son de todo el mes: por días necesitan el detalle (ledger).",
        )
      : undefined,
    columns: {
      shared: ["money", isOne ? say("Earned", "Ganado") : say("Shared", "Repartido")],
      ...(isOne && { net: "money" }),
      unshared: ["money", say("Unshared on these passes", "Sin repartir en estos títulos")],
      passes: "integer",
      taps: "integer",
      passengers: "integer",
    },
    chart: { kind: "figures" },
  });
}

function money(
  { kept, filters, say, show }: Reporting,
  { nets, isPartial, isInDays }: Scope,
): (Promise<Block> | false)[] {
  const { operator } = filters;
  const payments = isPartial ? transfersOf(nets) : kept.frame(transfers);
  const isParty = operator === undefined ? lit(true) : col("payer").eq(operator).or(col("payee").eq(operator));
  const explained = ({ name, key }: typeof transfers) => (isPartial ? undefined : { table: name, key: [...key] });
  return [
    show(filtered(nets, filters, "operator").orderBy(col("earned").desc(), "operator"), {
      title: say("Earned and net by operator", "Ganado y neto por operador"),
      columns: { operator: "text", earned: "money", paid_out: "money", net: "money" },
      chart: { kind: "bars" },
      explain: explained(byOperator),
    }),
    show(payments.filter(isParty).orderBy(col("amount").desc(), "payer", "payee"), {
      title: say("Who pays whom", "Quién paga a quién"),
      note: isPartial
        ? say("As if only these days were settled.", "Como si solo se liquidaran estos días.")
        : undefined,
      columns: { payer: "text", payee: "text", amount: "money" },
      chart: { kind: "bars", y: ["amount"] },
      explain: explained(transfers),
    }),
    kept.has(daily) &&
      show(
        filtered(kept.frame(daily), filters, "operator")
          .filter(isInDays("day"))
          .groupBy("day")
          .agg(sum("movement").alias("earned"))
          .orderBy("day"),
        {
          title: say("Earned by day", "Ganado por día"),
          note: say(
            "A period pass counts in full on its first tap, and later taps move it between operators.",
            "Un abono cuenta entero en su primera validación, y las siguientes lo mueven entre operadores.",
          ),
          columns: { day: "date", earned: "money" },
          chart: { kind: "columns" },
        },
      ),
  ];
}

function riding({ say, show }: Reporting, { usage }: Scope): Record<"hours" | "operators" | "lines", Promise<Block>> {
  const busiest = (...key: string[]) =>
    usage
      .groupBy(...key)
      .agg(...USE)
      .orderBy(col("passengers").desc(), ...key);
  const hours = usage
    .agg(count().alias("rows"))
    .filter(col("rows").gt(0))
    .select(explode(sequence(lit(0n), lit(23n))).alias("hour"));
  const byHour = hours
    .join(usage.groupBy("hour").agg(...USE), ["hour"], "left")
    .withColumn("passengers", coalesce("passengers", lit(0n)));
  return {
    hours: show(byHour.orderBy("hour"), {
      title: say("Peak hours", "Horas punta"),
      columns: { hour: "integer", passengers: "integer" },
      chart: { kind: "columns" },
    }),
    operators: show(busiest("operator"), {
      title: say("Passengers by operator", "Pasajeros por operador"),
      columns: { operator: "text", passengers: "integer", taps: "integer" },
      chart: { kind: "bars" },
    }),
    lines: show(busiest("line", "operator").filter(col("line").isNotNull()).limit(10), {
      title: say("Busiest lines", "Líneas más usadas"),
      columns: { line: "text", operator: "text", passengers: "integer" },
      chart: { kind: "bars", y: ["passengers"] },
    }),
  };
}

export const report = defineReport({
  steps: [daily],
  filters: { operator: { from: byOperator }, from: { label: ["From", "Desde"] }, to: { label: ["To", "Hasta"] } },
  build(reporting) {
    const scope = scopeOf(reporting);
    const { hours, operators, lines } = riding(reporting, scope);
    return [
      totals(reporting, scope),
      ...money(reporting, scope),
      hours,
      operators,
      sales(reporting, scope),
      unlessEmpty(lines),
      busiestPasses(reporting, scope),
    ];
  },
});
