import type { FieldSpecs } from "./fields.ts";
import { needsOf } from "./graph.ts";
import type { Table } from "./nodes.ts";
import { validated } from "./validate.ts";

/** Who is owed what. With it a period can be corrected and paid, and each payee's amount is watched. */
export interface Payees {
  /** One row for each payee, named by the table's key. Corrections and statements have all its money columns. */
  table: Table;
  /** The column that is owed. */
  amount: string;
  /** The columns of the key that name who pays. None unless given: there is then one payer. */
  payer?: readonly string[];
  /**
   * For payees that pay each other: a table of `payer`, `payee` and `amount` that needs only `table`. Without it, each
   * payee is paid all that was ever approved for it minus all that was paid.
   */
  transfers?: Table;
  /** A table whose key starts with the payee's. Its rows are the lines of the payee's statement. */
  details?: Table;
  /** The column that is compared with earlier periods. `amount` unless given. */
  watched?: string;
}

export function amountsOf({ columns }: { columns: FieldSpecs }): string[] {
  return Object.keys(columns).filter((name) => columns[name]?.kind === "money");
}

/** What is wrong with them, if anything. */
export function faultOfPayees(payees: Payees, tables: readonly Table[]): string | undefined {
  const {
    table,
    amount,
    payer = [],
    transfers,
    details,
    watched = amount,
  } = validated("payees", payees, {
    table: "an object",
    amount: "a text",
    "payer?": "a list",
    "transfers?": "an object",
    "details?": "an object",
    "watched?": "a text",
  });
  const has = (other: Table, names: readonly string[]): boolean => names.every((name) => name in other.columns);
  const rules: [holds: boolean, need: string][] = [
    [[table, transfers ?? table, details ?? table].every((own) => tables.includes(own)), "tables from `tables`"],
    [
      [amount, watched].every(
        (name) => table.columns[name]?.sqlType.endsWith(",2)") && amountsOf(table).includes(name),
      ),
      "an amount that is money, in cents",
    ],
    [
      payer.every((name) => table.key.includes(name)) && payer.length < table.key.length,
      "a payer that is a part of the key",
    ],
    [!details || has(details, table.key), "details that have the payee's key"],
    [!transfers || has(transfers, ["payer", "payee", "amount"]), "transfers with payer, payee and amount"],
    [
      !transfers || (table.key.length === 1 && needsOf(transfers).every((need) => need === table)),
      "transfers that need only the payees' table, with a key of one column",
    ],
    [
      !has(table, ["correction"]) && tables.every(({ name }) => name !== "corrections"),
      "the names correction and corrections to be free",
    ],
  ];
  const [, need] = rules.find(([holds]) => !holds) ?? [];
  return need && `\`payees\` needs ${need}`;
}
