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
  /**
   * A table with the payee's key, `kind`, `tax_type`, `percent`, `base` and `amount`, for statements and the year by tax.
   * For a job that ran before it was declared, it is built from that job's tables, so it may need only tables.
   */
  taxes?: Table;
  /**
   * The money columns that the journal debits and credits, each to an account of its own. What the debits leave is
   * `amount`, which is credited to the payee. Unless given, `amount` is the one debit.
   */
  journal?: { debits: readonly string[]; credits?: readonly string[] };
  /** The column that is compared with earlier periods. `amount` unless given. */
  watched?: string;
}

export const TAX_COLUMNS = ["kind", "tax_type", "percent", "base", "amount"];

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
    taxes,
    journal,
    watched = amount,
  } = validated("payees", payees, {
    table: "an object",
    amount: "a text",
    "payer?": "a list",
    "transfers?": "an object",
    "details?": "an object",
    "taxes?": "an object",
    "journal?": "an object",
    "watched?": "a text",
  });
  const has = (other: Table, names: readonly string[]): boolean => names.every((name) => name in other.columns);
  const rules: [holds: boolean, need: string][] = [
    [
      [table, transfers ?? table, details ?? table, taxes ?? table].every((own) => tables.includes(own)),
      "tables from `tables`",
    ],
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
    [
      !taxes || (has(taxes, [...table.key, ...TAX_COLUMNS]) && needsOf(taxes).every(({ kind }) => kind === "table")),
      `taxes that have the payee's key and ${TAX_COLUMNS.join(", ")}, and need only tables`,
    ],
    [
      !journal ||
        (!transfers && [journal.debits, journal.credits ?? []].flat().every((name) => amountsOf(table).includes(name))),
      "a journal whose debits and credits are money columns of the table, and none with transfers",
    ],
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
