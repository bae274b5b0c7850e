// What each payee's statement says, gathered in the engine into one row.
import { amountsOf, type Payees, schemaOf } from "#definition";
import type { Approved } from "#lake";
import { payableOfApproval } from "#pipeline";
import {
  type Column,
  callFunction,
  coalesce,
  col,
  concatWs,
  type DataFrame,
  lit,
  named,
  struct,
  toJson,
  unionAll,
} from "#spark-connect";
import { amountsOwed, balancesOf, type PaymentContext } from "../balances.ts";
import { keyOfRole, partyOf, roleOf } from "../parties.ts";

/** Texts, so that no amount becomes a JSON number. */
function listOf(columns: Record<string, Column>): Column {
  const texts = Object.entries(columns).map(([name, value]) => coalesce(value.cast("string"), lit("")).alias(name));
  return toJson(callFunction("sort_array", callFunction("collect_list", struct(...texts))));
}

export function detailColumns({ table, details }: Payees): string[] {
  return Object.keys(details?.columns ?? {}).filter((name) => !table.key.includes(name));
}

/**
 * The payee's key and amounts, with `_payer`, `_payee`, their names, `_details`, `_payments` and what is brought and
 * carried forward. A payee that is only paid what earlier months left has a row too.
 */
export async function statementRows(context: PaymentContext, approved: Approved, params: unknown): Promise<DataFrame> {
  const { payees, history, files, spark } = context;
  const { table, details, transfers } = payees;
  const { payment, period, correction } = approved.proposal;
  const parties = {
    _payer: transfers ? lit("") : partyOf(keyOfRole(payees, "payer")),
    _payee: partyOf(keyOfRole(payees, "payee")),
  };
  const pair = Object.keys(parties);
  const payable = payableOfApproval(approved);
  let rows = (await amountsOwed(context, payable)).select(...named(parties), ...amountsOf(table));

  if (payment && !transfers) {
    const balances = (await balancesOf(context, { ...payable, params }))
      .filter(col("amount").neq(0).or(col("brought_forward").neq(0)).or(col("carried_forward").neq(0)))
      .select(
        ...named({
          _payer: col("payer"),
          _payee: col("payee"),
          _brought: col("brought_forward"),
          _carried: col("carried_forward"),
        }),
      );
    rows = rows.join(balances, pair, "full");
  }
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
        .groupBy(...pair)
        .agg(listed.alias("_details")),
      pair,
      "left",
    );
  }
  if (!payment) return rows;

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
    .join(seen.groupBy(...pair).agg(listed.alias("_payments")), pair, "left")
    .join(namesOf("payer"), ["_payer"], "left")
    .join(namesOf("payee"), ["_payee"], "left");
}
