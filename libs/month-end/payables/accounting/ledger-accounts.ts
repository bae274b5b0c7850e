// The accounts that a job type's journal uses, under the names that the book gives them.
import { Refusal, unknownName } from "#contract";
import type { Payees } from "#definition";
import { type Column, callFunction, col, lit } from "#spark-connect";

export function journalOf({ journal, amount, transfers }: Payees): Required<NonNullable<Payees["journal"]>> {
  return { credits: [], ...(journal ?? { debits: [transfers ? "transfers" : amount] }) };
}

/** By the name of the setting. Those of the payee's amounts are named after their columns. */
export function ledgerAccounts(
  type: string,
  payees: Payees,
  given: Record<string, string | number> = {},
): Map<string, string> {
  const { debits, credits } = journalOf(payees);
  const usual = new Map([
    ...[...debits, "adjustments"].map((name): [string, string] => [name, `expenses:${type}:${name}`]),
    ...[...credits, "payees"].map((name): [string, string] => [name, `liabilities:${type}:${name}`]),
    ["bank", "assets:bank"],
    ["paidElsewhere", "assets:paid-elsewhere"],
  ]);
  const unknown = Object.keys(given).find((name) => !usual.has(name));
  if (unknown) {
    const problem = unknownName(`account of ${type}`, unknown, [...usual.keys()]);
    throw new Refusal("invalid_configuration", `The book's setting \`accounts\` is wrong. ${problem}`);
  }
  return new Map([...usual, ...Object.entries(given).map(([name, own]): [string, string] => [name, String(own)])]);
}

/** For rows that have `payer`. */
export function accountColumn(name: string): Column {
  return name.includes("{payer}") ? callFunction("replace", lit(name), "{payer}", col("payer")) : lit(name);
}
