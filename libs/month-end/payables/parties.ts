// Payers and payees, each named by one text, as in BANK or F/000123.
import type { Payees } from "#definition";
import { type Column, callFunction, col, concatWs, lit } from "#spark-connect";

/** Where payees pay each other, a party has one account for both roles. */
export type Role = "payer" | "payee" | "any";

export function keyOfRole({ table, payer = [], transfers }: Payees, role: "payer" | "payee"): readonly string[] {
  if (transfers) return table.key;
  return role === "payer" ? payer : table.key.filter((name) => !payer.includes(name));
}

export function roleOf({ transfers }: Payees, role: "payer" | "payee"): Role {
  return transfers ? "any" : role;
}

/** A slash within a part is escaped, so that no two keys give one name. */
export function partyOf(key: readonly string[]): Column {
  const replace = (text: Column, sign: string): Column => callFunction("replace", text, sign, `\\${sign}`);
  const parts = key.map((name) => col(name).cast("string"));
  return parts.length > 1
    ? concatWs("/", ...parts.map((part) => replace(replace(part, "\\"), "/")))
    : (parts[0] ?? lit(""));
}
