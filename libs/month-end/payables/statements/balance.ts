// The part of a statement that leads from what was approved to what was paid.
import { openSealed, type Payout } from "#lake";
import { totalOf } from "#money";
import { type Column, col, type DataFrame, lit, named } from "#spark-connect";
import { type RecordContext, ZERO } from "../context.ts";
import { dueOn } from "../record/due.ts";
import { payableOf } from "../record/postings.ts";
import { listOf, READER } from "./lists.ts";

/** Where payees pay each other, a row is on both their statements, and on the payer's with the other sign. */
function asRead({ payees }: RecordContext, rows: DataFrame): DataFrame {
  const by = (payer: Column, payee: string, sign: number): DataFrame =>
    rows.withColumns({ _payer: payer, _payee: col(payee), _sign: lit(sign) });
  return payees.transfers
    ? by(lit(""), "payee", 1).unionByName(by(lit(""), "payer", -1))
    : by(col("payer"), "payee", 1);
}

const signed = (amount: Column): Column => amount.times(col("_sign")).cast("decimal(18,2)");

/** For each reader: `_brought`, `_paid`, `_carried` and the list `_adjustments`. */
export async function balanceRows(context: RecordContext, payout: Payout): Promise<DataFrame> {
  const { files, spark } = context;
  const { payment, adjustments } = payout.proposal;
  const [payable, paidElsewhere] = "paidElsewhere" in payout ? [payableOf(payout), payout.paidElsewhere] : [];
  const due = await dueOn(context, { payable, adjustments: adjustments?.rows, hasPayment: payment !== undefined });
  const elsewhere = paidElsewhere ? col("approved").plus(col("adjusted")) : ZERO;
  const sums = asRead(context, due)
    .groupBy(...READER)
    .agg(
      ...named({
        _brought: totalOf(signed(col("brought_forward"))),
        _paid: totalOf(signed(col("amount").plus(elsewhere))),
        _carried: totalOf(signed(col("carried_forward").minus(elsewhere))),
      }),
    );
  if (!adjustments) return sums.withColumn("_adjustments", lit(null).cast("string"));
  const listed = asRead(context, await openSealed(files, spark, adjustments.rows))
    .groupBy(...READER)
    .agg(listOf({ reason: col("reason"), amount: signed(col("amount")) }).alias("_adjustments"));
  return sums.join(listed, READER, "left");
}
