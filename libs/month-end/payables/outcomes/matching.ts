// Sets a bank's entries beside the payments that they name.
import { type Column, coalesce, col, concatWs, type DataFrame, lit, max, min, named, sum, when } from "#spark-connect";
import { kept, MONEY, type RecordContext } from "../context.ts";
import { WEIGHT } from "../record/states.ts";
import type { Findings } from "./attention.ts";

export interface Matched {
  /** The entries that name one of these payments or files. */
  entries: DataFrame;
  /** What they say of each payment, as `apply` takes it. */
  said: DataFrame;
  findings: Findings;
}

const DIFFERS = coalesce(
  col("given_amount")
    .tryCast("decimal(30,8)")
    .eqNullSafe(col("amount"))
    .not()
    .and(col("given_amount").isNotNull())
    .or(col("given_currency").neq(col("currency"))),
  lit(false),
);

function weightOf(): Column {
  const [isConfirmed, isFile] = [col("meaning").eq("confirmed"), col("is_file")];
  return when(col("meaning").eq("returned"), WEIGHT.returned)
    .when(isConfirmed, when(isFile, WEIGHT.confirmedWithFile).otherwise(WEIGHT.confirmed))
    .when(col("is_duplicate"), WEIGHT.rejectedAsRepeat)
    .otherwise(when(isFile, WEIGHT.rejectedByHandOrWithFile).otherwise(WEIGHT.rejected));
}

/** `staged` is from `stageReplies`, and `payments` from `statesOf`. */
export async function match(context: RecordContext, staged: DataFrame, payments: DataFrame): Promise<Matched> {
  const files = payments
    .groupBy("message_id")
    .agg(...named({ amount: sum("amount").cast(MONEY), currency: min("currency") }))
    .select(
      col("message_id").alias("id"),
      "amount",
      "currency",
      ...named({ payee: lit(null).cast("string"), is_file: lit(true) }),
    );
  const ours = payments.select("id", "amount", "currency", "payee", lit(false).alias("is_file")).unionByName(files);
  const entries = await kept(context, staged.join(ours, ["id", "is_file"], "inner"));
  const telling = entries.filter(col("meaning").neq("noted"));
  const agreeing = telling.filter(DIFFERS.not());

  const columns = ["meaning", "is_file", "is_duplicate", "reason", "date", "source", "reply", "entry"];
  const ofFiles = agreeing
    .filter(col("is_file"))
    .select(col("id").alias("message_id"), ...columns)
    .join(payments.select("message_id", "id"), ["message_id"], "inner")
    .join(entries.filter(col("is_file").not()).select("reply", "id"), ["reply", "id"], "anti");
  const aboutPayments = await kept(
    context,
    agreeing
      .filter(col("is_file").not())
      .select("id", ...columns)
      .unionByName(ofFiles.select("id", ...columns))
      .join(payments.select("id", "payee", "amount", "currency", col("state").alias("was")), ["id"], "inner"),
  );
  const isIssued = col("was").neq("approved");
  const given = concatWs(
    " ",
    coalesce("given_amount", col("amount").cast("string")),
    coalesce("given_currency", "currency"),
  );
  return {
    entries,
    said: aboutPayments
      .filter(isIssued)
      .select("id", "reason", "date", "source", "entry", ...named({ state: col("meaning"), weight: weightOf() })),
    findings: {
      amount_differs: telling.filter(DIFFERS).withColumn("given", given),
      contradicted: contradicted(aboutPayments.filter(isIssued)),
      duplicate: agreeing.filter(col("is_duplicate")),
      not_issued: aboutPayments.filter(isIssued.not()),
    },
  };
}

/** A return settles the matter, and the rejection of a repeat is listed as that. */
function contradicted(aboutPayments: DataFrame): DataFrame {
  const has = (state: string): Column => max(col("meaning").eq(state).or(col("was").eq(state)).cast("int"));
  return aboutPayments
    .filter(col("is_duplicate").not())
    .groupBy("id", "payee", "amount", "currency")
    .agg(...named({ source: min("source"), paid: has("confirmed"), refused: has("rejected"), back: has("returned") }))
    .filter(col("paid").eq(1).and(col("refused").eq(1)).and(col("back").eq(0)));
}
