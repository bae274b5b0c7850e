// What an approval pays.
import { periodOf } from "#contract";
import type { Payees, Table } from "#definition";
import type { History, LakeFiles } from "#lake";
import { buildQuery, type Payable, payableOfApproval, payeeRows, sourcesApproved } from "#pipeline";
import {
  coalesce,
  col,
  type DataFrame,
  decimal,
  greatest,
  named,
  type SparkSession,
  sum,
  unionAll,
} from "#spark-connect";
import { keyOfRole, partyOf } from "./parties.ts";

export interface PaymentContext {
  payees: Payees;
  /** As it stood before the approval. */
  history: History;
  files: LakeFiles;
  spark: SparkSession;
}

/** With the params of its job, which a rule for transfers may need. */
export type PayableWithParams = Payable & { params: unknown };

const MONEY = "decimal(18,2)";
const ZERO = decimal("0.00").cast(MONEY);

/** The payees' key and money columns. */
export function amountsOwed({ payees, history, files, spark }: PaymentContext, payable: Payable): DataFrame {
  return payeeRows(sourcesApproved(payable, payees, history), payees, files, spark);
}

/** `payer`, `payee`, `amount` to pay now (0 or more), `brought_forward` and `carried_forward`. */
export async function balancesOf(context: PaymentContext, payable: PayableWithParams): Promise<DataFrame> {
  const { payees, history, files, spark } = context;
  if (payees.transfers)
    return (await transfersOf(context, payable)).withColumns({ brought_forward: ZERO, carried_forward: ZERO });

  const parties = named({ payer: partyOf(keyOfRole(payees, "payer")), payee: partyOf(keyOfRole(payees, "payee")) });
  const amount = coalesce(payees.amount, ZERO).cast(MONEY);
  const earlier = history.approvals.filter(({ proposal }) => !proposal.paidElsewhere);
  const approved = earlier.map((one) =>
    amountsOwed(context, payableOfApproval(one)).select(...parties, ...named({ own: ZERO, earlier: amount })),
  );
  const paid = earlier.flatMap(({ proposal: { payment } }) =>
    payment
      ? files
          .read(spark, payment.payments)
          .select("payer", "payee", ...named({ own: ZERO, earlier: col("amount").negate() }))
      : [],
  );
  const due = col("own").plus(col("brought_forward"));
  return unionAll([
    amountsOwed(context, payable).select(...parties, ...named({ own: amount, earlier: ZERO })),
    ...approved,
    ...paid,
  ])
    .groupBy("payer", "payee")
    .agg(...named({ own: sum("own").cast(MONEY), brought_forward: sum("earlier").cast(MONEY) }))
    .withColumn("amount", greatest(due.cast(MONEY), ZERO))
    .select(
      "payer",
      "payee",
      "amount",
      "brought_forward",
      due.minus(col("amount")).cast(MONEY).alias("carried_forward"),
    );
}

/** A period pays the transfers that it published, and a correction those that the same rule gives for its differences. */
async function transfersOf(context: PaymentContext, payable: PayableWithParams): Promise<DataFrame> {
  const { payees, history, files, spark } = context;
  const table = payees.transfers as Table;
  const published = history.inForce(payable.period).flatMap(({ tables, parts }) => {
    const stored = tables[table.name];
    return stored ? files.readParts(spark, stored, parts).select("payer", "payee", "amount") : [];
  });
  const run = { period: periodOf(payable.period), params: payable.params, publishedPeriods: [] };
  const transfers =
    payable.corrections || published.length === 0
      ? await buildQuery(table, async () => amountsOwed(context, payable), run)
      : unionAll(published);
  return transfers.select(
    ...named({ payer: partyOf(["payer"]), payee: partyOf(["payee"]), amount: col("amount").cast(MONEY) }),
  );
}
