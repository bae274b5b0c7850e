import type { Block } from "#contract";
import { type JsonRow, type PendingBlock, type Reporting, unlessEmpty } from "#definition";
import { addedUp, fromCents, negated } from "#money";
import { callFunction, col, count, lit, named, rowNumber, sum, Window, when } from "#spark-connect";
import { withProducts } from "../plans/products.ts";
import { passes } from "../steps.ts";
import { byPass, ledger, usage } from "../tables.ts";
import type { Scope } from "./scope.ts";

const BUSIEST = 10;
const TRACE_ROWS = 150;

/** How many passes rode, and what their prices still hold at the period's end. A wallet holds nothing. */
export async function passTotals({ kept, filters }: Reporting, scope: Scope): Promise<JsonRow> {
  const isAll = filters.operator === undefined && !scope.isPartial;
  const positions = isAll ? kept.frame(byPass) : kept.frame(byPass).join(scope.passes, ["pass_id"], "semi");
  const worth = when(col("is_wallet"), col("pass_fares")).otherwise(col("price_cents"));
  const [sold, closed] = await Promise.all([
    kept.list(scope.passes.agg(...named({ passes: count(), worth: sum(fromCents(worth)) }))),
    kept.list(positions.agg(sum("closing").alias("shared"))),
  ]);
  return {
    passes: sold.rows[0]?.passes ?? 0,
    unshared: addedUp([sold.rows[0]?.worth, negated(closed.rows[0]?.shared)]),
  };
}

export function sales({ kept, say, show }: Reporting, scope: Scope): PendingBlock {
  if (!kept.has(passes, "product_hash")) return false;
  const sums = scope.passes
    .groupBy(col("sold_at").cast("date").alias("sold_on"), "product_hash")
    .agg(...named({ passes: count(), amount: sum(fromCents(when(col("is_wallet").not(), col("price_cents")))) }));
  const rows = withProducts(sums, kept.frame(usage))
    .groupBy(callFunction("substring", col("sold_on").cast("string"), lit(1), lit(7)).alias("month"), "product")
    .agg(...named({ passes: sum("passes"), amount: sum("amount") }))
    .filter(col("month").isNotNull().or(col("product").isNotNull()))
    .orderBy(col("month").desc(), col("passes").desc(), "product");
  return unlessEmpty(
    show(rows, {
      title: say("Sales by month and product", "Ventas por mes y producto"),
      note: say(
        "Of the passes that rode. A wallet has no price.",
        "De los títulos que viajaron. Un monedero no tiene precio.",
      ),
      columns: { month: "month", product: "text", passes: "integer", amount: "money" },
    }),
  );
}

export async function busiestPasses({ kept, say, show }: Reporting, scope: Scope): Promise<Block> {
  const { rows } = await kept.list(
    scope.passes.select("pass_id", "taps").orderBy(col("taps").desc(), "pass_id"),
    BUSIEST,
  );
  const inOrder = Window.partitionBy("pass_id").orderBy(...(ledger.orderBy ?? []));
  const trace =
    kept.has(ledger) &&
    kept
      .frame(ledger)
      .filter(
        col("pass_id")
          .isin(rows.map(({ pass_id = null }) => pass_id))
          .and(scope.isInDays("validated_at"))
          .and(col("movement").neq(0)),
      )
      .withColumn("place", rowNumber().over(inOrder))
      .filter(col("place").lte(TRACE_ROWS))
      .orderBy("pass_id", "place")
      .select("pass_id", "validated_at", "operator", "entitlement", "movement");
  const columns = {
    validated_at: ["text", say("Time", "Hora")],
    operator: "text",
    entitlement: "money",
    movement: "money",
  } as const;
  return show(rows, {
    title: say("Busiest passes", "Títulos más usados"),
    note: trace
      ? say(
          `Each unfolds into its first ${TRACE_ROWS} movements.`,
          `Cada uno despliega sus primeros ${TRACE_ROWS} movimientos.`,
        )
      : undefined,
    columns: { pass_id: ["text", say("Pass", "Título")], taps: "integer" },
    explain: { table: byPass.name, key: ["pass_id"] },
    details: trace ? { by: "pass_id", columns, rows: (await kept.list(trace, BUSIEST * TRACE_ROWS)).rows } : undefined,
  });
}
