// Applies what the bank or a person says of payments: the one way in which a state changes after the issue.
import { join } from "node:path";
import { COUNTED_AS_PAID } from "#contract";
import { layout, type Outcome, writeSealed } from "#lake";
import { totalOf } from "#money";
import { type Column, coalesce, col, count, type DataFrame, greatest, lit, max, named, when } from "#spark-connect";
import { kept, PAIR, type RecordContext } from "../context.ts";
import { post } from "./balances.ts";
import { asPostings, dayOf, type Step } from "./postings.ts";
import { weightiest } from "./states.ts";

export interface Applied {
  /** Undefined where nothing was said that was not known. */
  outcome?: Step & Pick<Outcome, "kind" | "changes" | "approvals" | "posted">;
  /** How many payments have another state now, and how many entries made it so. */
  payments: number;
  entries: number;
  /** Those that were paid after all, when their money had been paid again. */
  paidTwice?: DataFrame;
}

const isPaid = (state: string): Column => col(state).isin(COUNTED_AS_PAID);

/** `payments` are from `statesOf`. `said` has `id`, `state`, `weight`, `reason`, `date`, `source` and `entry`. */
export async function apply(
  context: RecordContext,
  payments: DataFrame,
  said: DataFrame,
  step: Step,
): Promise<Applied> {
  const { book, type, files, spark } = context;
  const before = payments.withColumns({ was: col("state"), weighed: col("weight") }).drop("state", "weight", "reason");
  const news = await kept(
    context,
    before.join(weightiest(said, "entry"), ["id"], "inner").filter(col("weight").gt(col("weighed"))),
  );
  const [isChange, movesMoney] = [col("state").neq(col("was")), isPaid("state").neq(isPaid("was"))];
  const [counts, entries] = await Promise.all([
    news.agg(...named({ all: count(), changed: count(when(isChange, 1)), moved: count(when(movesMoney, 1)) })).first(),
    news.filter(isChange).select("entry").distinct().count(),
  ]);
  if (Number(counts?.all) === 0) return { payments: 0, entries: 0 };

  const folder = layout.closingFiles(book, type);
  const changes = await writeSealed(
    files,
    news.select("id", "state", "weight", "reason", "date", "source"),
    join(folder, "changes"),
  );
  const moved = news.filter(movesMoney);
  const posted = Number(counts?.moved) > 0 ? await post(context, postingsFor(moved, step), folder) : undefined;
  const overpaid = posted && (await files.open(spark, posted.balances)).filter(col("again").lt(0));
  return {
    outcome: { ...step, kind: "outcome", changes, posted, approvals: await approvalsChanged(payments, news) },
    payments: Number(counts?.changed),
    entries,
    paidTwice: overpaid && moved.filter(isPaid("state")).join(overpaid.select(...PAIR), PAIR, "semi"),
  };
}

function postingsFor(moved: DataFrame, step: Step): DataFrame {
  const own = ["approval", "period", "correction", "run", "id", "state", "reason"].map((name) => [name, col(name)]);
  return asPostings(moved, {
    ...Object.fromEntries(own),
    number: step.number,
    by: step.by,
    // The payment is dated by its execution date, and must not be undone before it is made.
    date: greatest(coalesce("date", lit(dayOf(step))), "execution_date"),
    kind: when(isPaid("state"), "payment").otherwise("return"),
    again: when(isPaid("state"), col("amount").negate()).otherwise(col("amount")),
  });
}

async function approvalsChanged(payments: DataFrame, news: DataFrame): Promise<Outcome["approvals"]> {
  const isUnanswered = col("weight").eq(0).and(col("is_news").isNull());
  const rows = await payments
    .join(news.select("id", lit(1).alias("is_news")), ["id"], "left")
    .groupBy("approval")
    .agg(
      ...named({
        is_changed: max("is_news"),
        payments: count(when(isUnanswered, 1)),
        total: totalOf(when(isUnanswered, col("amount"))),
      }),
    )
    .filter(col("is_changed").isNotNull())
    .orderBy("approval")
    .collect();
  return rows.map(({ approval, payments, total }) => ({
    number: Number(approval),
    unanswered: { payments: Number(payments), total: String(total) },
  }));
}
