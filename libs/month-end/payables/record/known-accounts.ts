// The account that each party last used, carried from one approval to the next as balances are.
import { checkpointOf, openSealed } from "#lake";
import { allOf, col, type DataFrame, lit, named, rowNumber, unionAll, Window, when } from "#spark-connect";
import { ACCOUNT, DETAILS, PARTY } from "../accounts.ts";
import type { RecordContext } from "../context.ts";

/** With `newest`, the frozen accounts of the proposal that is being approved. */
export async function knownAccounts({ history, files, spark }: RecordContext, newest?: DataFrame): Promise<DataFrame> {
  const { number, rows } = checkpointOf(history, "accounts");
  const columns = [...PARTY, ...ACCOUNT];
  const since = history.payouts.flatMap(({ proposal: { payment }, approval }) =>
    payment && approval.number > number ? files.open(spark, payment.accounts) : [],
  );
  const oldestFirst = [
    rows
      ? await openSealed(files, spark, rows)
      : spark.createDataFrame(
          [],
          columns.map((name) => ({ name, type: "string" })),
        ),
    ...[...(await Promise.all(since)), ...(newest ? [newest] : [])].map((frozen) => frozen.filter(col("is_used"))),
  ];
  if (oldestFirst.length === 1) return unionAll(oldestFirst);
  return unionAll(oldestFirst.map((accounts, place) => accounts.select(...columns, lit(place).alias("place"))))
    .withColumn("recency", rowNumber().over(Window.partitionBy(...PARTY).orderBy(col("place").desc())))
    .filter(col("recency").eq(1))
    .select(...columns);
}

/** Adds `is_used`, and each party's details in the last payment that used them, with `change`: new, changed or empty. */
export async function withChanges(accounts: DataFrame, used: DataFrame, context: RecordContext): Promise<DataFrame> {
  const previous = (name: string): string => `previous_${name}`;
  const known = (await knownAccounts(context)).select(
    ...PARTY,
    ...ACCOUNT.map((name) => col(name).alias(previous(name))),
  );
  const isUsed = col("is_used").isNotNull();
  const isSame = allOf(ACCOUNT.map((name) => col(name).eqNullSafe(col(previous(name)))));
  const change = when(col(previous("iban")).isNull(), when(isUsed, "new")).when(isSame.not(), "changed");
  return accounts
    .join(used.withColumn("is_used", lit(true)), PARTY, "left")
    .join(known, PARTY, "left")
    .select(...PARTY, ...DETAILS, ...named({ is_used: isUsed, change }), ...ACCOUNT.map(previous));
}
