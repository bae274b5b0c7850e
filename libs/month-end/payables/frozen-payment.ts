// A proposal's payments and accounts, written once, so that the approver signs exactly what the bank will get.
import { join } from "node:path";
import { conflict, type PaymentSummary, type ProposalRequest, refuse } from "#contract";
import { toJsonRow } from "#engine";
import type { Reading } from "#inputs";
import type { FrozenPayment } from "#lake";
import { differences, totalOf } from "#money";
import { oldSpellings } from "#pipeline";
import { type Column, col, count, type DataFrame, lit, named, when } from "#spark-connect";
import { ACCOUNT, DETAILS, PARTY, readAccounts, refuseAny, withChanges } from "./accounts.ts";
import { balancesOf, type PayableWithParams, type PaymentContext } from "./balances.ts";
import { requireWholeUnits } from "./currency.ts";
import { roleOf } from "./parties.ts";

type Details = NonNullable<ProposalRequest["payment"]>;

const ROLES = ["payer", "payee"] as const;
const CHANGES_SHOWN = 100;

export async function freezePayment(
  context: PaymentContext,
  payable: PayableWithParams,
  details: Details,
  reading: Reading,
  folder: string,
): Promise<FrozenPayment> {
  const { payees, files, spark } = context;
  const { currency, executionDate } = details;
  if (executionDate < payable.period)
    refuse(
      `The execution date ${executionDate} is before ${payable.period}. Give the day on which the bank is to pay.`,
    );

  const accounts = await readAccounts(
    reading,
    payees,
    await oldSpellings(new Map([[payees.table.name, payees.table.key]]), context),
  );
  const balances = files.read(
    spark,
    await files.write(await balancesOf(context, payable), join(reading.scratch, "balances")),
  );
  const due = balances.filter(col("amount").gt(0));
  await requireWholeUnits(due, currency);
  const partiesAs = (role: "payer" | "payee"): DataFrame =>
    due.select(...named({ role: lit(roleOf(payees, role)), party: col(role) }));
  const used = partiesAs("payer").unionByName(partiesAs("payee")).distinct();
  await refuseAny(
    used.join(accounts, PARTY, "anti"),
    (parties) => `accounts has no row for ${parties}. Add them, and propose again.`,
  );

  const accountsOf = (role: "payer" | "payee"): DataFrame =>
    accounts
      .filter(col("role").eq(roleOf(payees, role)))
      .select(col("party").alias(role), ...DETAILS.map((name) => col(name).alias(`${role}_${name}`)));
  const payments = due
    .join(accountsOf("payer"), ["payer"], "inner")
    .join(accountsOf("payee"), ["payee"], "inner")
    .select("payer", "payee", "amount", ...ROLES.flatMap((role) => DETAILS.map((name) => `${role}_${name}`)));
  const frozen = {
    payments: await files.write(payments, join(folder, "payments")),
    accounts: await files.write(await withChanges(accounts, used, context), join(folder, "accounts")),
  };
  const figures = await summarise(balances, files.read(spark, frozen.accounts));
  if (figures.payments !== frozen.payments.rows)
    throw new Error(`${figures.payments} payments were due, and ${frozen.payments.rows} were written.`);
  return { ...frozen, summary: { currency, executionDate, ...figures } };
}

/** Transfers carry nothing forward, so each may have its own. */
function currencyOf({ payees, history }: PaymentContext): string | undefined {
  return payees.transfers
    ? undefined
    : history.approvals.find(({ proposal }) => proposal.payment)?.proposal.payment?.summary.currency;
}

async function summarise(
  balances: DataFrame,
  accounts: DataFrame,
): Promise<Omit<PaymentSummary, "currency" | "executionDate">> {
  const changes = (kind: string): Column => count(when(col("change").eq(kind), 1));
  const money = {
    payments: count(when(col("amount").gt(0), 1)),
    total: totalOf("amount"),
    broughtForward: totalOf("brought_forward"),
    carriedForward: totalOf("carried_forward"),
  };
  const [sums, counts, changed] = await Promise.all([
    balances.agg(...named(money)).first(),
    accounts.agg(...named({ newAccounts: changes("new"), changedAccounts: changes("changed") })).first(),
    accounts
      .filter(col("change").eq("changed"))
      .orderBy(...PARTY)
      .select("party", ...ACCOUNT, ...ACCOUNT.map((name) => `previous_${name}`))
      .limit(CHANGES_SHOWN)
      .collect(),
  ]);
  return { ...toJsonRow({ ...sums, ...counts }), changes: changed.map(toJsonRow) } as PaymentSummary;
}

/** Another period may have been approved or reopened since, and changed what is carried forward. */
export async function requireStillDue(
  context: PaymentContext,
  payable: PayableWithParams,
  { payments, summary }: FrozenPayment,
): Promise<void> {
  const due = (await balancesOf(context, payable)).filter(col("amount").gt(0));
  const differing = await differences(await context.files.open(context.spark, payments), due, ROLES, "amount").first();
  if (!differing && (currencyOf(context) ?? summary.currency) === summary.currency) return;
  conflict(
    "Another approval or a reopening has changed what is owed since this was proposed. Reject it, and have it proposed again.",
  );
}
