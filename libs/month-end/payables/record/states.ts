// A payment's state is the weightiest thing that was ever said of it, so the order in which replies come cannot matter.
import { openSealed, outcomesOf, type Payout } from "#lake";
import { coalesce, col, type DataFrame, lit, named, rowNumber, unionAll, Window } from "#spark-connect";
import { MONEY, PAIR, type RecordContext } from "../context.ts";
import { frozenPaymentsOf } from "./ids.ts";
import { originOf } from "./postings.ts";

/**
 * These are stored. What is said of a payment outweighs what is said of its file. Otherwise a confirmation outweighs a
 * rejection: money that is wrongly taken for paid is missed and asked for, and money that is paid twice is not.
 */
export const WEIGHT = {
  voided: 10,
  rejectedAsRepeat: 20,
  rejectedByHandOrWithFile: 30,
  confirmedWithFile: 40,
  rejected: 50,
  confirmed: 60,
  returned: 70,
};

const TYPES = {
  id: "string",
  message_id: "string",
  payer: "string",
  payee: "string",
  amount: MONEY,
  approval: "int",
  period: "string",
  correction: "int",
  run: "int",
  currency: "string",
  execution_date: "string",
  state: "string",
};

/** Of each payment's rows, the one that counts. */
export function weightiest(said: DataFrame, ...ties: string[]): DataFrame {
  return said
    .withColumn("place", rowNumber().over(Window.partitionBy("id").orderBy(col("weight").desc(), ...ties)))
    .filter(col("place").eq(1))
    .drop("place");
}

/** The payments of these payouts, with `state`, `reason` and `weight`, which is 0 where nothing has been said. */
export async function statesOf(context: RecordContext, payouts: readonly Payout[]): Promise<DataFrame> {
  const { history, files, spark } = context;
  const fields = Object.entries(TYPES).map(([name, type]) => ({ name, type }));
  const frozen = payouts.flatMap((payout) => {
    const { currency, executionDate } = payout.proposal.payment?.summary ?? {};
    if (!currency || !executionDate) return [];
    const state = payout.issues.length > 0 ? "issued" : "approved";
    const shared = Object.entries({ ...originOf(payout), currency, execution_date: executionDate, state });
    return frozenPaymentsOf(context, payout).then((rows) =>
      rows
        .select("id", "message_id", ...PAIR, "amount", ...shared.map(([name, value]) => lit(value).alias(name)))
        .select(...fields.map(({ name, type }) => col(name).cast(type).alias(name))),
    );
  });
  const payments = frozen.length > 0 ? unionAll(await Promise.all(frozen)) : spark.createDataFrame([], fields);
  const changes = await Promise.all(outcomesOf(history, payouts).map((step) => openSealed(files, spark, step.changes)));
  if (changes.length === 0) return payments.withColumns({ reason: lit(null).cast("string"), weight: lit(0) });
  const said = weightiest(unionAll(changes)).select("id", "reason", "weight", ...named({ said: col("state") }));
  return payments
    .join(said, ["id"], "left")
    .withColumns({ state: coalesce("said", "state"), weight: coalesce("weight", lit(0)) })
    .drop("said");
}
