import { check, inBook } from "#definition";
import { differences } from "#money";
import { col, type DataFrame, lit, named } from "#spark-connect";
import { isInvoicedBy } from "./request.ts";
import { TOTAL_OF } from "./rules/invoices.ts";
import { deliveries, given, listed, quarantined, subtotals } from "./steps.ts";
import { byMonth } from "./tables.ts";

const broughtForward = listed(inBook(subtotals));

/** `deliveries` adds the movements up by another way than the invoices do, and `by_month` reads those as written. */
export const checks = Object.entries(TOTAL_OF).map(([kind, total]) =>
  check({
    name: `${total} adds up to the ${kind} movements in scope, less those held back`,
    needs: { deliveries, broughtForward, byMonth, given, quarantined },
    build({ deliveries, broughtForward, byMonth, given, quarantined }, context) {
      const ofKind = (rows: DataFrame): DataFrame => rows.filter(col("kind").eq(kind)).select("kind", "amount");
      const asKind = (sums: DataFrame): DataFrame => sums.select(...named({ kind: lit(kind), amount: col(total) }));
      const delivered = ofKind(deliveries.filter(col("is_in_scope")));
      const heldBack = ofKind(given.filter(isInvoicedBy(context)).join(quarantined, ["invoice"], "semi"));
      const expected = context.opening === "book" ? delivered.unionByName(asKind(broughtForward)) : delivered;
      return differences(expected, asKind(byMonth).unionByName(heldBack), ["kind"], "amount");
    },
  }),
);
