// Why money is to be paid a second time, and on whose word.
import type { OwedAgain } from "#contract";
import { toJsonRow } from "#engine";
import { totalOf } from "#money";
import { col, count, type DataFrame, min, named, rowNumber, sum, Window } from "#spark-connect";
import { kept, PAIR, type RecordContext } from "../context.ts";
import { storedPostings } from "./postings.ts";

const SHOWN = 20;

/** The rejected, returned and voided payments that `due` pays again, if any. */
export async function owedAgainIn(context: RecordContext, due: DataFrame): Promise<OwedAgain | undefined> {
  const paidAgain = due.filter(col("amount").gt(0).and(col("again").gt(0)));
  const { since } = (await paidAgain.agg(min("again_since").alias("since")).first()) ?? {};
  if (!since) return undefined;
  const steps = context.history.entries.filter(({ kind, number }) => kind === "outcome" && number >= Number(since));
  const latestFirst = [col("number").desc(), col("id")];
  const upToHere = Window.partitionBy(...PAIR)
    .orderBy(...latestFirst)
    .rowsBetween(Window.unboundedPreceding, Window.currentRow);
  const sentBack = await kept(
    context,
    (await storedPostings(context, steps))
      .withColumn("recency", rowNumber().over(Window.partitionBy("id").orderBy(col("number").desc())))
      .filter(col("recency").eq(1).and(col("kind").eq("return")))
      .join(paidAgain.select(...PAIR, col("again").alias("unsettled")), PAIR, "inner")
      // Older ones than make up the amount have been paid again already.
      .withColumn("newer", sum("amount").over(upToHere).minus(col("amount")))
      .filter(col("newer").lt(col("unsettled")))
      .select("id", "payee", "amount", "state", "reason", "by"),
  );
  const [sums, keys, first] = await Promise.all([
    sentBack.agg(...named({ payments: count(), total: totalOf("amount") })).first(),
    sentBack.select("by").distinct().orderBy("by").collect(),
    sentBack.orderBy(col("amount").desc(), "payee", "id").limit(SHOWN).collect(),
  ]);
  if (first.length === 0) return undefined;
  return { ...toJsonRow(sums ?? {}), reportedBy: keys.map(({ by }) => by), first: first.map(toJsonRow) } as OwedAgain;
}
