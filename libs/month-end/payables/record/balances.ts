// The sums of the postings, for each payer and payee. Each step stores them, so that the next reads no earlier month.
import { join } from "node:path";
import { toJsonRow } from "#engine";
import { checkpointOf, holdsOf, openSealed, type Posted, writeSealed } from "#lake";
import { differences, totalOf } from "#money";
import { type Column, col, type DataFrame, greatest, least, lit, min, named, unionAll, when } from "#spark-connect";
import { MONEY, PAIR, type RecordContext, ZERO } from "../context.ts";
import { postingsOf } from "./postings.ts";

export const OWED = col("approved").plus(col("adjusted")).minus(col("paid")).cast(MONEY);

/**
 * `again` is what was sent back and has not been paid since, or below zero what was paid twice and has not been
 * recovered. `again_since` is the number of the first step that sent some of it back.
 */
function summed(balances: DataFrame | undefined, postings: DataFrame): DataFrame {
  const amountOf = (...kinds: string[]): Column => when(col("kind").isin(kinds), col("amount")).otherwise(ZERO);
  const changes = postings.select(
    ...PAIR,
    ...named({
      approved: amountOf("approval"),
      adjusted: amountOf("adjustment"),
      paid: amountOf("payment", "paid-elsewhere").minus(amountOf("return")).cast(MONEY),
      again: col("again"),
      again_since: when(col("kind").eq("return"), col("number")),
    }),
  );
  const sums = ["approved", "adjusted", "paid", "again"].map((name) => totalOf(name).cast(MONEY).alias(name));
  return unionAll([changes, ...(balances ? [balances] : [])])
    .groupBy(...PAIR)
    .agg(...sums, min("again_since").alias("again_since"))
    .withColumn("again_since", when(col("again").gt(0), col("again_since")));
}

export async function sumsOf(context: RecordContext): Promise<DataFrame> {
  const { history, files, spark } = context;
  const { number, rows } = checkpointOf(history, "balances");
  return summed(rows && (await openSealed(files, spark, rows)), await postingsOf(context, number));
}

/** Whether the stored balances are what every posting adds up to. */
export async function hasRightBalances(context: RecordContext): Promise<boolean> {
  const both = [await sumsOf(context), summed(undefined, await postingsOf(context))];
  const [stored, fresh] = both.map((sums) => sums.select(...PAIR, OWED.alias("owed"))) as [DataFrame, DataFrame];
  return !(await differences(stored, fresh, PAIR, "owed").first());
}

export function isHeld({ history }: RecordContext): Column {
  const payees = holdsOf(history).map(({ payee }) => payee);
  return payees.length > 0 ? col("payee").isin(payees).eqNullSafe(true) : lit(false);
}

/** `payer`, `payee`, `approved`, `adjusted`, `paid`, `owed` and `held`. */
export async function balancesOf(context: RecordContext): Promise<DataFrame> {
  const sums = await sumsOf(context);
  return sums.select(...PAIR, "approved", "adjusted", "paid", ...named({ owed: OWED, held: isHeld(context) }));
}

/** Stores a step's postings, and the balances after them. They count once the step is in the log. */
export async function post(context: RecordContext, rows: DataFrame, folder: string): Promise<Posted> {
  const { files, spark } = context;
  const postings = await writeSealed(files, rows, join(folder, "postings"));
  const after = summed(await sumsOf(context), await files.open(spark, postings));
  const balances = await writeSealed(files, after, join(folder, "balances"));
  const owed = greatest(OWED, ZERO);
  const totals = (await files.open(spark, balances)).agg(
    ...named({
      owed: totalOf(owed),
      toRecover: totalOf(greatest(OWED.negate(), ZERO)),
      owedAgain: totalOf(least(owed, greatest("again", ZERO))),
    }),
  );
  return { postings, balances, totals: toJsonRow((await totals.first()) ?? {}) as Posted["totals"] };
}
