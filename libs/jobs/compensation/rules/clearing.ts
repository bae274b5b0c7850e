// From movements to who pays whom.
import { type Column, col, type DataFrame, decimal, greatest, least, named, sum, Window } from "#spark-connect";

const ZERO = decimal("0.00");

/** An operator earns its movements, and a seller pays out all the movements on the passes that it sold. */
export function operatorNets(byPass: DataFrame): DataFrame {
  const flows = byPass.groupBy("operator", "seller").agg(sum("movement").alias("amount"));
  const earnings = flows.select("operator", ...named({ earned: col("amount"), paid_out: ZERO }));
  const sales = flows.select(...named({ operator: col("seller"), earned: ZERO, paid_out: col("amount") }));
  return earnings
    .unionByName(sales)
    .groupBy("operator")
    .agg(...named({ earned: sum("earned").cast("decimal(18,2)"), paid_out: sum("paid_out").cast("decimal(18,2)") }))
    .withColumn("net", col("earned").minus(col("paid_out")));
}

/**
 * The first unsettled payer pays the first unsettled payee as much as it can. With the debts laid end to end on one
 * line and the credits on another, largest first, each payment is where a debt and a credit overlap.
 */
export function transfersOf(nets: DataFrame): DataFrame {
  const debts = endToEnd(nets, col("net").negate(), "payer");
  const credits = endToEnd(nets, col("net"), "payee");
  const overlap = col("payer_start")
    .lt(col("payee_end"))
    .and(col("payee_start").lt(col("payer_end")));
  const amount = least("payer_end", "payee_end").minus(greatest("payer_start", "payee_start"));
  return debts.join(credits, overlap, "inner").select("payer", "payee", amount.alias("amount"));
}

function endToEnd(nets: DataFrame, amount: Column, role: string): DataFrame {
  const largestFirst = Window.orderBy(amount.desc(), "operator").rowsBetween(
    Window.unboundedPreceding,
    Window.currentRow,
  );
  const end = sum(amount).over(largestFirst);
  return nets
    .filter(amount.gt(0))
    .select(...named({ [role]: col("operator"), [`${role}_start`]: end.minus(amount), [`${role}_end`]: end }));
}
