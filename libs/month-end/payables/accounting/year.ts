// What was approved for a year's closed periods, corrections included.
import { type Caller, Refusal, refuse, type YearBreakdown } from "#contract";
import { amountsOf } from "#definition";
import type { Approved } from "#lake";
import { findType, type TypeName, type Using } from "#periods";
import { payableOfApproval } from "#pipeline";
import { col, type DataFrame, lit, named, rowNumber, sum, unionAll, Window } from "#spark-connect";
import { amountsOwed } from "../approved.ts";
import { contextOf, kept, payeesOf, type RecordContext } from "../context.ts";
import type { Listed } from "../listings.ts";
import { keyOfRole, partyOf, roleOf } from "../parties.ts";
import { RATE, TAX_SUMS, taxesOfPeriod } from "./taxes.ts";

export async function yearTotals(
  services: Using<"definitions" | "lake">,
  { year, by = "payee", ...name }: TypeName & { year: string; by?: YearBreakdown },
  caller: Caller,
): Promise<Listed> {
  const found = await findType(services, name, caller);
  if (!payeesOf(found).taxes && by === "tax") refuse(`${name.type} declares no taxes, so it has no totals by tax.`);
  const approvals = found.history.approvals.filter(({ approval }) => approval.period.startsWith(`${year}-`));
  if (approvals.length === 0)
    throw new Refusal("not_found", `The book "${name.book}" has closed no ${name.type} period of ${year}.`);
  return (spark, scratch) =>
    (by === "tax" ? byTax : byPayee)(contextOf(found, services.lake, { spark, scratch }), approvals);
}

async function byPayee(context: RecordContext, approvals: readonly Approved[]): Promise<DataFrame> {
  const { table } = context.payees;
  return unionAll(await Promise.all(approvals.map((approved) => amountsOwed(context, payableOfApproval(approved)))))
    .groupBy(...table.key)
    .agg(...amountsOf(table).map((amount) => sum(amount).alias(amount)))
    .orderBy(...table.key);
}

async function byTax(context: RecordContext, approvals: readonly Approved[]): Promise<DataFrame> {
  const { payees } = context;
  const { key } = payees.table;
  const months = [...new Set(approvals.map(({ approval }) => approval.period))].map(async (period) =>
    (await taxesOfPeriod(context, period)).withColumn("quarter", lit(Math.ceil(Number(period.slice(5)) / 3))),
  );
  const rows = unionAll(await Promise.all(months))
    .groupBy(...key, "quarter", ...RATE)
    .agg(...TAX_SUMS)
    .withColumn("_party", partyOf(keyOfRole(payees, "payee")))
    .join(await identities(context, Number(approvals[0]?.approval.number)), ["_party"], "left");
  // A payee's key may itself be called id.
  const details = ["name", "id"].map((name) => col(`_${name}`).alias(key.includes(name) ? `account_${name}` : name));
  const columns = rows.select(...key, ...details, "quarter", ...RATE, "base", "amount");
  return (await kept(context, columns)).orderBy(...key, "quarter", ...RATE);
}

/** `_party`, `_name` and `_id`, from the latest accounts since that approval. One that has an id comes first. */
async function identities({ payees, history, files, spark }: RecordContext, since: number): Promise<DataFrame> {
  const fields = ["_party", "_name", "_id"].map((name) => ({ name, type: "string" }));
  const frozen = history.payouts.flatMap(({ proposal: { payment }, approval: { number } }) => {
    if (!payment || number < since) return [];
    const id = payment.accounts.fields.some(({ name }) => name === "id") ? col("id") : lit(null).cast("string");
    const columns = named({ _party: col("party"), _name: col("name"), _id: id, number: lit(number) });
    return files
      .open(spark, payment.accounts)
      .then((rows) => rows.filter(col("role").eq(roleOf(payees, "payee"))).select(...columns));
  });
  if (frozen.length === 0) return spark.createDataFrame([], fields);
  const latestFirst = Window.partitionBy("_party").orderBy(col("_id").isNull(), col("number").desc());
  return unionAll(await Promise.all(frozen))
    .withColumn("recency", rowNumber().over(latestFirst))
    .filter(col("recency").eq(1))
    .drop("recency", "number");
}
