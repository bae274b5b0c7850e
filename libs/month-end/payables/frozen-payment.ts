// A proposal's payments and accounts, written once, so that the approver signs exactly what the bank will get.
import { join } from "node:path";
import type { PaymentDetails, PaymentSummary } from "#contract";
import { toJsonRow } from "#engine";
import type { FrozenPayment } from "#lake";
import { totalOf } from "#money";
import { type Column, col, count, type DataFrame, least, lit, named, when } from "#spark-connect";
import { ACCOUNT, DETAILS, PARTY, refuseAny } from "./accounts.ts";
import { detailWarnings } from "./bank-warnings.ts";
import { type RecordContext, ZERO } from "./context.ts";
import { requireWholeUnits } from "./currency.ts";
import { isSepa } from "./formats/index.ts";
import { roleOf } from "./parties.ts";
import { withNewIds } from "./record/ids.ts";
import { withChanges } from "./record/known-accounts.ts";
import { owedAgainIn } from "./record/owed-again.ts";
import { sharedIbanWarnings } from "./warnings.ts";

const ROLES = ["payer", "payee"] as const;
const CHANGES_SHOWN = 100;

/** `due` is from `dueOn`, and `accounts` from `readAccounts`. */
export async function freezePayment(
  context: RecordContext,
  due: DataFrame,
  accounts: DataFrame,
  { currency, executionDate }: PaymentDetails,
  folder: string,
): Promise<FrozenPayment> {
  const { payees, files, spark } = context;
  const toPay = due.filter(col("amount").gt(0));
  await requireWholeUnits(toPay, currency);
  const partiesAs = (role: "payer" | "payee"): DataFrame =>
    toPay.select(...named({ role: lit(roleOf(payees, role)), party: col(role) }));
  const used = partiesAs("payer").unionByName(partiesAs("payee")).distinct();
  await refuseAny(
    used.join(accounts, PARTY, "anti"),
    (parties) => `accounts has no row for ${parties}. Add them, and propose again.`,
  );

  const accountsOf = (role: "payer" | "payee"): DataFrame =>
    accounts
      .filter(col("role").eq(roleOf(payees, role)))
      .select(col("party").alias(role), ...DETAILS.map((name) => col(name).alias(`${role}_${name}`)));
  const { rows, idPrefix } = withNewIds(
    toPay
      .join(accountsOf("payer"), ["payer"], "inner")
      .join(accountsOf("payee"), ["payee"], "inner")
      .select("payer", "payee", "amount", ...ROLES.flatMap((role) => DETAILS.map((name) => `${role}_${name}`)))
      .withColumn("is_sepa", isSepa(currency)),
    folder,
  );
  const frozen = {
    payments: await files.write(rows, join(folder, "payments")),
    accounts: await files.write(await withChanges(accounts, used, context), join(folder, "accounts")),
  };
  const payments = files.read(spark, frozen.payments);
  const [figures, owedAgain, shared, lacking] = await Promise.all([
    summarise(due, files.read(spark, frozen.accounts)),
    owedAgainIn(context, due),
    sharedIbanWarnings(payments),
    detailWarnings(payments),
  ]);
  if (figures.payments !== frozen.payments.rows)
    throw new Error(`${figures.payments} payments were due, and ${frozen.payments.rows} were written.`);
  const warnings = [...shared, ...lacking.map(({ message }) => message)];
  return { ...frozen, idPrefix, warnings, summary: { currency, executionDate, ...figures, owedAgain } };
}

async function summarise(
  due: DataFrame,
  accounts: DataFrame,
): Promise<Omit<PaymentSummary, "currency" | "executionDate">> {
  const changes = (kind: string): Column => count(when(col("change").eq(kind), 1));
  const money = {
    payments: count(when(col("amount").gt(0), 1)),
    total: totalOf("amount"),
    broughtForward: totalOf("brought_forward"),
    carriedForward: totalOf(least("carried_forward", ZERO)),
  };
  const [sums, held, counts, changed] = await Promise.all([
    due.agg(...named(money)).first(),
    due
      .filter(col("carried_forward").gt(0))
      .groupBy("payee")
      .agg(totalOf("carried_forward").alias("amount"))
      .agg(...named({ payees: count(), total: totalOf("amount") }))
      .first(),
    accounts.agg(...named({ newAccounts: changes("new"), changedAccounts: changes("changed") })).first(),
    accounts
      .filter(col("change").eq("changed"))
      .orderBy(...PARTY)
      .select("party", ...ACCOUNT, ...ACCOUNT.map((name) => `previous_${name}`))
      .limit(CHANGES_SHOWN)
      .collect(),
  ]);
  return {
    ...toJsonRow({ ...sums, ...counts }),
    changes: changed.map(toJsonRow),
    ...(held?.payees ? { held: toJsonRow(held) } : {}),
  } as PaymentSummary;
}
