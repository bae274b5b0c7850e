import { check } from "#definition";
import { differences } from "#money";
import { col, type DataFrame, lit, named } from "#spark-connect";
import { movements } from "./request.ts";
import { TOTAL_OF } from "./rules/invoices.ts";
import { deliveries, quarantined } from "./steps.ts";
import { byMonth } from "./tables.ts";

/** `deliveries` adds the movements up by another way than the invoices do, and `by_month` reads those as written. */
export const checks = Object.entries(TOTAL_OF).map(([kind, total]) =>
  check({
    name: `${total} adds up to the ${kind} movements in scope, less those held back`,
    needs: { deliveries, byMonth, movements, quarantined },
    build({ deliveries, byMonth, movements, quarantined }) {
      const ofKind = (rows: DataFrame): DataFrame => rows.filter(col("kind").eq(kind)).select("kind", "amount");
      const counted = byMonth.select(...named({ kind: lit(kind), amount: col(total) }));
      const heldBack = ofKind(movements.join(quarantined, ["invoice"], "semi"));
      return differences(
        ofKind(deliveries.filter(col("is_in_scope"))),
        counted.unionByName(heldBack),
        ["kind"],
        "amount",
      );
    },
  }),
);
