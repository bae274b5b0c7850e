// What a proposal pays.
import { openSealed, type SealedRows } from "#lake";
import { totalOf } from "#money";
import { type Column, col, type DataFrame, greatest, least, lit, max, named, unionAll, when } from "#spark-connect";
import { approvedBy, type PayableOfJob } from "../approved.ts";
import { kept, MONEY, PAIR, type RecordContext, ZERO } from "../context.ts";
import { isHeld, OWED, sumsOf } from "./balances.ts";

export interface Proposed {
  /** A run has none. */
  payable?: PayableOfJob;
  adjustments?: SealedRows;
  hasPayment: boolean;
}

/** Where payees pay each other, a period pays only its own transfers, less what is to be recovered. */
function paysOwnTransfers({ payees }: RecordContext, { payable }: Proposed): boolean {
  return payable !== undefined && payees.transfers !== undefined;
}

/**
 * For each payer and payee: `brought_forward` + `approved` + `adjusted` = `amount` to pay + `carried_forward`. `again`
 * is the part of the balance's own `again` that the payment settles.
 */
export async function dueOn(context: RecordContext, proposed: Proposed): Promise<DataFrame> {
  const { files, spark } = context;
  const { payable, adjustments, hasPayment } = proposed;
  const nothing = { brought_forward: ZERO, approved: ZERO, adjusted: ZERO, again: ZERO };
  const part = (rows: DataFrame, given: Record<string, Column>): DataFrame =>
    rows.select(...PAIR, ...named({ ...nothing, again_since: lit(null).cast("int"), is_own: lit(1), ...given }));
  const earlier = { brought_forward: OWED, again: col("again"), again_since: col("again_since"), is_own: lit(0) };
  let rows = unionAll([
    part(await sumsOf(context), earlier),
    ...(payable ? [part(await approvedBy(context, payable), { approved: col("amount") })] : []),
    ...(adjustments ? [part(await openSealed(files, spark, adjustments), { adjusted: col("amount") })] : []),
  ])
    .groupBy(...PAIR)
    .agg(
      ...Object.keys(nothing).map((name) => totalOf(name).cast(MONEY).alias(name)),
      ...named({ again_since: max("again_since"), is_own: max("is_own") }),
    );
  if (paysOwnTransfers(context, proposed))
    rows = rows
      .filter(col("is_own").eq(1))
      .withColumns({ brought_forward: least("brought_forward", ZERO), again: least("again", ZERO) });

  const due = col("brought_forward").plus(col("approved")).plus(col("adjusted")).cast(MONEY);
  const paid = rows
    .withColumn("held", isHeld(context))
    .withColumn("amount", hasPayment ? when(col("held"), ZERO).otherwise(greatest(due, ZERO)) : ZERO);
  return kept(context, paid.withColumn("carried_forward", due.minus(col("amount")).cast(MONEY)).drop("is_own"));
}
