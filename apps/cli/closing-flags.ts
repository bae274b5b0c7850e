// The flags that the commands of a month's end share.
import type { Command } from "commander";
import { DEFAULT_BOOK } from "#contract";
import { repeatable, withSource } from "./options.ts";

export const REASON_FLAG = ["--reason <text>", "for the audit log"] as const;
export const JSON_FLAG = ["--json", "print JSON"] as const;
export const LANGUAGE_FLAG = ["--lang <language>", "en or es (default: en)"] as const;
export const READ_FLAG = [
  "--read <option=value>",
  "how to read the file, as in decimal=, or columns.iban=cuenta; repeatable",
  repeatable,
] as const;
export const CORRECTION_FLAG = ["--correction <number>", "of that correction; 0 is the period itself", "0"] as const;
export const PROPOSAL_FLAG = ["--proposal <number>", "refuse any other than this one, which you have read"] as const;

export function ofJob(parent: Command, name: string, description: string): Command {
  return withSource(parent.command(name).description(description));
}

export function ofBook(parent: Command, name: string, description: string): Command {
  return ofJob(parent, name, description).option("--book <name>", "the set of accounts", DEFAULT_BOOK);
}

export function ofPeriod(parent: Command, name: string, description: string): Command {
  return ofBook(parent, `${name} <type>`, description).requiredOption("--period <month>", "as in 2026-03");
}

export function withPaymentFlags(command: Command): Command {
  return command
    .option("--accounts <file>", "each payer's and payee's key, name and iban, and optional bic, id and address")
    .option("--adjustments <file>", "what no job works out: a payee's key, amount and reason")
    .option("--read <option=value>", "how to read the accounts, as in columns.iban=cuenta; repeatable", repeatable)
    .option("--read-adjustments <option=value>", "the same for the adjustments, as in decimal=,", repeatable)
    .option("--currency <code>", "of the payments, as in EUR")
    .option("--execution-date <day>", "on which the bank is to pay, as in 2026-04-05");
}

export function withFileFlags(command: Command): Command {
  return command
    .option("--format <format>", "pain.001.001.09 or pain.001.001.03", "pain.001.001.09")
    .option("--out <dir>", "where to save them", ".");
}
