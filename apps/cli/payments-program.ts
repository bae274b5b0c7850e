// The commands that follow payments to the bank and back.
import type { Command } from "commander";
import {
  JSON_FLAG,
  LANGUAGE_FLAG,
  ofBook,
  PROPOSAL_FLAG,
  REASON_FLAG,
  withFileFlags,
  withPaymentFlags,
} from "./closing-flags.ts";
import type { Lifetime } from "./lifetime.ts";
import type { ExitWith } from "./options.ts";

const load = {
  owed: () => import("./commands/owed.ts"),
  runs: () => import("./commands/runs.ts"),
  payments: () => import("./commands/payments.ts"),
};

const PAYEE_FLAG = ["--payee <key>", "as its payment names it, such as F/000123"] as const;
const RUN_FLAG = ["--run <number>", "of that payment run"] as const;

export function addPaymentCommands(program: Command, lifetime: Lifetime, exitWith: ExitWith): void {
  const payments = program
    .command("payments")
    .description("see what is owed, and follow payments to the bank and back");
  const ofType = (usage: string, description: string): Command =>
    ofBook(payments, usage, description).option(...JSON_FLAG);
  const listing = (usage: string, description: string): Command =>
    ofType(usage, description)
      .option(...PAYEE_FLAG)
      .option("--limit <n>", "how many rows to show", "10000")
      .option("--cursor <number>", "continue from here")
      .option("--csv", "print every row, as CSV");

  listing("balances <type>", "show what each payer owes each payee").action(async (type, flags) =>
    exitWith((await load.owed()).balances(lifetime, type, flags)),
  );
  listing("list <type>", "list the payments, each with its state")
    .option("--period <month>", "only this period's")
    .option(...RUN_FLAG)
    .option("--state <state>", "approved, issued, confirmed, rejected, returned or voided")
    .action(async (type, flags) => exitWith((await load.owed()).list(lifetime, type, flags)));

  ofType("import <files...>", "apply the bank's replies: pain.002, camt.053 or camt.054, also zipped").action(
    async (files, flags) => exitWith((await load.owed()).importReplies(lifetime, files, flags)),
  );
  ofType("mark <type> [id]", "say what became of a payment, or that another system paid a period")
    .requiredOption("--state <state>", "confirmed, rejected or returned; with --period, paid-elsewhere")
    .option("--period <month>", "one that was approved without payment details")
    .option(...REASON_FLAG)
    .action(async (type, id, flags) => exitWith((await load.owed()).mark(lifetime, type, id, flags)));
  ofType("void <type>", "void a file that was never sent, or that the bank refused whole")
    .requiredOption("--message-id <id>", "the file's, as `payments list` shows it")
    .requiredOption(...REASON_FLAG)
    .action(async (type, flags) => exitWith((await load.owed()).voidFile(lifetime, type, flags)));

  ofType("hold <type>", "pay a payee nothing until it is released")
    .requiredOption(...PAYEE_FLAG)
    .requiredOption(...REASON_FLAG)
    .action(async (type, flags) => exitWith((await load.owed()).hold(lifetime, "hold", type, flags)));
  ofType("release <type>", "release a held payee")
    .requiredOption(...PAYEE_FLAG)
    .option(...REASON_FLAG)
    .action(async (type, flags) => exitWith((await load.owed()).hold(lifetime, "release", type, flags)));
  ofType("holds <type>", "list the held payees").action(async (type, flags) =>
    exitWith((await load.owed()).holds(lifetime, type, flags)),
  );

  withPaymentFlags(ofType("propose <type>", "propose a payment run, which pays what is owed now"))
    .option(...REASON_FLAG)
    .action(async (type, flags) => exitWith((await load.runs()).propose(lifetime, type, flags)));
  ofType("approve <type>", "approve the payment run that another key proposed")
    .option(...PROPOSAL_FLAG)
    .option(...REASON_FLAG)
    .action(async (type, flags) => exitWith((await load.runs()).decide(lifetime, "approve", type, flags)));
  ofType("reject <type>", "reject the payment run that is proposed")
    .option(...PROPOSAL_FLAG)
    .requiredOption(...REASON_FLAG)
    .action(async (type, flags) => exitWith((await load.runs()).decide(lifetime, "reject", type, flags)));
  withFileFlags(ofType("issue <type>", "save a payment run's files"))
    .option("--run <number>", "an earlier run than the latest")
    .action(async (type, flags) => exitWith((await load.runs()).issue(lifetime, type, flags)));
  ofType("runs <type>", "show the payment runs, the latest first").action(async (type, flags) =>
    exitWith((await load.runs()).list(lifetime, type, flags)),
  );
  ofBook(payments, "frozen <type> <table>", "print a run's payments, accounts or adjustments, as CSV")
    .requiredOption(...RUN_FLAG)
    .action(async (type, table, flags) => exitWith((await load.runs()).frozen(lifetime, table, type, flags)));
  ofBook(payments, "statements <type>", "save the statements of a payment run, as HTML")
    .requiredOption(...RUN_FLAG)
    .option(...PAYEE_FLAG)
    .option(...LANGUAGE_FLAG)
    .requiredOption("--out <dir>", "where to save them")
    .action(async (type, flags) => exitWith((await load.payments()).statements(lifetime, type, flags)));
}
