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
export function amountsOwed({ payees, history, files, spark }: PaymentContext, payable: Payable): Promise<DataFrame> {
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
  const approved = earlier.map(async (one) =>
    (await amountsOwed(context, payableOfApproval(one))).select(...parties, ...named({ own: ZERO, earlier: amount })),
  );
  const paid = earlier.flatMap(({ proposal: { payment } }) =>
    payment
      ? files
          .open(spark, payment.payments)
          .then((rows) => rows.select("payer", "payee", ...named({ own: ZERO, earlier: col("amount").negate() })))
      : [],
  );
  const due = col("own").plus(col("brought_forward"));
  const own = amountsOwed(context, payable).then((rows) =>
    rows.select(...parties, ...named({ own: amount, earlier: ZERO })),
  );
  return unionAll(await Promise.all([own, ...approved, ...paid]))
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
  const published = await Promise.all(
    history.inForce(payable.period).flatMap(({ tables, parts }) => {
      const stored = payable.corrections ? undefined : tables[table.name];
      return stored ? files.open(spark, stored, parts) : [];
    }),
  );
  const run = { period: periodOf(payable.period), params: payable.params, publishedPeriods: [] };
  const transfers =
    published.length === 0
      ? await buildQuery(table, () => amountsOwed(context, payable), run)
      : unionAll(published.map((rows) => rows.select("payer", "payee", "amount")));
  return transfers.select(
    ...named({ payer: partyOf(["payer"]), payee: partyOf(["payee"]), amount: col("amount").cast(MONEY) }),
  );
}
