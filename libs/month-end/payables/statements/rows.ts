// What each payee's statement says, gathered in the engine into one row.
import { amountsOf, type Payees, schemaOf, TAX_COLUMNS } from "#definition";
import type { Approved, FrozenPayment, Payout } from "#lake";
import { payableOfApproval } from "#pipeline";
import { anyOf, type Column, callFunction, col, concatWs, type DataFrame, lit, named, unionAll } from "#spark-connect";
import { amountsOwed } from "../approved.ts";
import type { RecordContext } from "../context.ts";
import { keyOfRole, partyOf, roleOf } from "../parties.ts";
import { balanceRows } from "./balance.ts";
import { listOf, READER } from "./lists.ts";
import { rateRows } from "./rates.ts";

export function detailColumns({ table, details }: Payees): string[] {
  return Object.keys(details?.columns ?? {}).filter((name) => !table.key.includes(name));
}

/**
 * The payee's key and amounts, with `_payer`, `_payee`, their names, `_details`, `_rates`, `_payments` and what `balanceRows`
 * gives. A payee that is only paid what earlier months left has a row too.
 */
export async function statementRows(context: RecordContext, payout: Payout): Promise<DataFrame> {
  const { payment } = payout.proposal;
  const balances = await balanceRows(context, payout);
  const isAdjusted = col("_adjustments").isNotNull();
  if (!("paidElsewhere" in payout))
    return withPayments(context, balances.filter(col("_paid").neq(0).or(isAdjusted)), payment);
  const hasBalance = anyOf(["_brought", "_paid", "_carried"].map((name) => col(name).neq(0)));
  const rows = (await approvedRows(context, payout))
    .withColumn("_is_approved", lit(true))
    .join(balances, READER, "full")
    .filter(anyOf([col("_is_approved").isNotNull(), isAdjusted, ...(payment ? [hasBalance] : [])]));
  return withPayments(context, rows, payment);
}

async function approvedRows(context: RecordContext, approved: Approved): Promise<DataFrame> {
  const { payees, history, files, spark } = context;
  const { table, details, transfers } = payees;
  const { period, correction } = approved.proposal;
  const parties = {
    _payer: transfers ? lit("") : partyOf(keyOfRole(payees, "payer")),
    _payee: partyOf(keyOfRole(payees, "payee")),
  };
  let rows = (await amountsOwed(context, payableOfApproval(approved))).select(...named(parties), ...amountsOf(table));
  const lines = history.inForce(period).flatMap(({ tables, parts }) => {
    const stored = details && correction === 0 ? tables[details.name] : undefined;
    return details && stored && !stored.encryption
      ? files.openColumns(spark, stored, schemaOf(details.columns), parts)
      : [];
  });
  if (lines.length > 0) {
    const listed = listOf(Object.fromEntries(detailColumns(payees).map((name) => [name, col(name)])));
    rows = rows.join(
      unionAll(await Promise.all(lines))
        .withColumns(parties)
        .groupBy(...READER)
        .agg(listed.alias("_details")),
      READER,
      "left",
    );
  }
  if (!payees.taxes) return rows;
  const listed = listOf(Object.fromEntries(TAX_COLUMNS.map((name) => [name, col(name)])));
  const rates = (await rateRows(context, approved)).withColumns(parties).groupBy(...READER);
  return rows.join(rates.agg(listed.alias("_rates")), READER, "left");
}

async function withPayments(
  { payees, files, spark }: RecordContext,
  rows: DataFrame,
  payment?: FrozenPayment,
): Promise<DataFrame> {
  if (!payment) return rows;
  const { transfers } = payees;
  const payments = await files.open(spark, payment.payments);
  const accounts = await files.open(spark, payment.accounts);
  const asSeenBy = (payer: Column, payee: string): DataFrame =>
    payments.withColumns({ _payer: payer, _payee: col(payee) });
  const seen = transfers
    ? asSeenBy(lit(""), "payer").unionByName(asSeenBy(lit(""), "payee"))
    : asSeenBy(col("payer"), "payee");
  // A statement is sent around, and its reader knows the rest of the account.
  const shortened = concatWs(
    " … ",
    callFunction("left", col("payee_iban"), 4),
    callFunction("right", col("payee_iban"), 4),
  );
  const listed = listOf({ from: col("payer_name"), to: col("payee_name"), iban: shortened, amount: col("amount") });
  const namesOf = (role: "payer" | "payee"): DataFrame =>
    accounts
      .filter(col("role").eq(roleOf(payees, role)))
      .select(col("party").alias(`_${role}`), col("name").alias(`_${role}_name`));
  return rows
    .join(seen.groupBy(...READER).agg(listed.alias("_payments")), READER, "left")
    .join(namesOf("payer"), ["_payer"], "left")
    .join(namesOf("payee"), ["_payee"], "left");
}
