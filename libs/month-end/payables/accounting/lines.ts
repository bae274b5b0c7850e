// The record of what is owed as double entries: each of its postings is one side, and the other side is worked out here.
import { periodOf } from "#contract";
import { payableOfApproval } from "#pipeline";
import {
  type Column,
  callFunction,
  coalesce,
  col,
  concat,
  concatWs,
  type DataFrame,
  lit,
  named,
  unionAll,
  when,
} from "#spark-connect";
import { amountsOwed } from "../approved.ts";
import { kept, MONEY, PAIR, type RecordContext, ZERO } from "../context.ts";
import { keyOfRole, partyOf } from "../parties.ts";
import { postingsOf } from "../record/postings.ts";
import { accountColumn, journalOf } from "./ledger-accounts.ts";

const isKind = (...kinds: string[]): Column => col("kind").isin(kinds);
const text = (name: string): Column => coalesce(col(name).cast("string"), lit(""));

/**
 * `entry`, `date`, `number` (of the step), `payer`, `payee`, `description`, `account`, `is_payee` and `debit`, which is
 * below zero for a credit. `span` is a month or a year.
 */
export async function journalLines(
  context: RecordContext,
  span: string,
  accounts: ReadonlyMap<string, string>,
): Promise<DataFrame> {
  const postings = await kept(context, await postingsIn(context, span));
  const account = (name: string): Column => accountColumn(String(accounts.get(name)));
  const line = (rows: DataFrame, own: Column, debit: Column, isPayee = false): DataFrame =>
    rows.select(
      ...["entry", "date", "number", ...PAIR, "description"],
      ...named({ account: own, is_payee: lit(isPayee), debit: coalesce(debit.cast(MONEY), ZERO) }),
    );

  const owed = when(isKind("payment", "paid-elsewhere"), col("amount").negate()).otherwise(col("amount"));
  const { debits, credits } = journalOf(context.payees);
  const otherSide = when(isKind("approval"), account(debits[0] ?? "payees"))
    .when(isKind("adjustment"), account("adjustments"))
    .when(isKind("paid-elsewhere"), account("paidElsewhere"))
    .otherwise(account("bank"));
  const toPayees = line(postings, account("payees"), owed.negate(), true);
  if (!context.payees.journal) return toPayees.unionByName(line(postings, otherSide, owed));

  const approved = await withAmounts(context, postings.filter(isKind("approval")), span);
  return unionAll([
    toPayees,
    line(postings.filter(isKind("approval").not()), otherSide, owed),
    ...debits.map((name) => line(approved, account(name), col(`_${name}`))),
    ...credits.map((name) => line(approved, account(name), col(`_${name}`).negate())),
  ]);
}

/** An approval and its corrections belong to their period, and all else to its own date. */
async function postingsIn(context: RecordContext, span: string): Promise<DataFrame> {
  const { type, history } = context;
  const month = when(isKind("approval"), col("period")).otherwise(col("date"));
  const lastDays = history.periods.flatMap((period) => [col("period").eq(period), periodOf(period).lastDay]);
  const isPeriodItself = isKind("approval").and(col("correction").eq(0));
  // The same each time, so that a ledger can tell an entry that it has already taken.
  const identity = concatWs("\n", ...["kind", "approval", ...PAIR, "id", "reason"].map(text));
  const hash = callFunction("substring", callFunction("md5", identity), 1, 12);
  return (await postingsOf(context)).filter(callFunction("startswith", month, span)).withColumns({
    entry: concatWs("-", lit(type), text("number"), hash),
    date:
      lastDays.length > 0
        ? when(isPeriodItself, callFunction("when", ...lastDays)).otherwise(col("date"))
        : col("date"),
    description: descriptionOf(type),
  });
}

function descriptionOf(type: string): Column {
  const origin = concatWs(
    " ",
    lit(type),
    col("period"),
    when(col("correction").gt(0), concat(lit("correction "), text("correction"))),
    when(col("run").isNotNull(), concat(lit("payment run "), text("run"))),
  );
  const event = when(isKind("approval"), lit("approved"))
    .when(isKind("adjustment"), lit("adjusted"))
    .when(isKind("paid-elsewhere"), lit("paid elsewhere"))
    .when(isKind("payment"), concat(lit("payment "), text("id")))
    .otherwise(concat(lit("payment "), text("id"), lit(" "), text("state")));
  const parties = concatWs(" to ", when(col("payer").neq(""), col("payer")), col("payee"));
  return concatWs(", ", origin, event, parties, when(col("reason").neq(""), col("reason")));
}

/** One row for each approval's payee, with each amount that the job type declares, under its name after a `_`. */
async function withAmounts(context: RecordContext, postings: DataFrame, span: string): Promise<DataFrame> {
  const { payees, history } = context;
  const names = Object.values(journalOf(payees)).flat();
  const key = ["number", ...PAIR];
  const entries = postings.select(...key, "entry", "date", "description").distinct();
  const tables = history.approvals
    .filter(({ approval }) => approval.period.startsWith(span))
    .map(async (approved) =>
      (await amountsOwed(context, payableOfApproval(approved))).select(
        lit(approved.approval.number).cast("int").alias("number"),
        ...(["payer", "payee"] as const).map((role) => partyOf(keyOfRole(payees, role)).alias(role)),
        ...names.map((name) => col(name).alias(`_${name}`)),
      ),
    );
  if (tables.length === 0) return entries.withColumns(Object.fromEntries(names.map((name) => [`_${name}`, ZERO])));
  return entries.join(unionAll(await Promise.all(tables)), key, "inner");
}
