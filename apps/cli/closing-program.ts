// The commands that take a month from its figures to its payments.
import type { Command } from "commander";
import {
  CORRECTION_FLAG,
  JSON_FLAG,
  LANGUAGE_FLAG,
  ofBook,
  ofJob,
  ofPeriod,
  PROPOSAL_FLAG,
  READ_FLAG,
  REASON_FLAG,
  withFileFlags,
  withPaymentFlags,
} from "./closing-flags.ts";
import type { Lifetime } from "./lifetime.ts";
import { type ExitWith, repeatable } from "./options.ts";
import { addPaymentCommands } from "./payments-program.ts";

const load = {
  accounting: () => import("./commands/accounting.ts"),
  explain: () => import("./commands/explain.ts"),
  report: () => import("./commands/report.ts"),
  compare: () => import("./commands/compare.ts"),
  periods: () => import("./commands/periods.ts"),
  payments: () => import("./commands/payments.ts"),
};

export function addClosingCommands(program: Command, lifetime: Lifetime, exitWith: ExitWith): void {
  ofJob(program, "explain <job> <table>", "show how a row came about")
    .option("--key <column=value...>", "enough of the row's key to tell it; repeatable")
    .option(...LANGUAGE_FLAG)
    .option(...JSON_FLAG)
    .action(async (job, table, flags) => exitWith((await load.explain()).explain(lifetime, job, table, flags)));

  ofJob(program, "report <job>", "save a job's report as one HTML file")
    .option("--out <file>", "where to save it (default: report-JOB.html)")
    .option("--filter <name=value>", "as in operator=BUS or from=2026-03-10; repeatable", repeatable)
    .option(...LANGUAGE_FLAG)
    .option("--json", "give its figures as JSON instead")
    .action(async (job, flags) => exitWith((await load.report()).report(lifetime, job, flags)));

  ofJob(program, "compare <job> [other]", "show the rows in which a job differs from another, or from a file")
    .option("--table <name>", "only this table")
    .option("--with <file>", "another system's output for that table")
    .option(...READ_FLAG)
    .option("--limit <n>", "how many rows to show of each table", "20")
    .option("--out <dir>", "save every row that differs there, as CSV")
    .option(...JSON_FLAG)
    .action(async (job, other, flags) => exitWith((await load.compare()).compare(lifetime, job, other, flags)));

  const periods = program.command("periods").description("look at a book's periods");
  ofBook(periods, "list", "list them, the latest first")
    .option(...JSON_FLAG)
    .action(async (flags) => exitWith((await load.periods()).list(lifetime, flags)));
  ofPeriod(periods, "show", "show a period's state, proposal and approvals")
    .option(...JSON_FLAG)
    .action(async (type, flags) => exitWith((await load.periods()).show(lifetime, type, flags)));
  for (const table of ["payments", "accounts", "adjustments"] as const) {
    ofPeriod(periods, table, `print the ${table} that a proposal froze, as CSV`)
      .option(...CORRECTION_FLAG)
      .action(async (type, flags) => exitWith((await load.payments()).frozen(lifetime, table, type, flags)));
  }

  withPaymentFlags(ofPeriod(program, "propose", "ask for a period, or a correction of a closed one, to be approved"))
    .option("--job <id>", "a correction's job, or the published one that you mean; repeatable", repeatable)
    .option("--paid-elsewhere", "another system paid it, so no later payment includes it")
    .option(...REASON_FLAG)
    .option(...JSON_FLAG)
    .action(async (type, flags) => exitWith((await load.periods()).propose(lifetime, type, flags)));

  const decisions = {
    approve: ofPeriod(program, "approve", "approve what another key proposed")
      .option(...PROPOSAL_FLAG)
      .option(...REASON_FLAG),
    reject: ofPeriod(program, "reject", "reject a proposal")
      .option(...PROPOSAL_FLAG)
      .requiredOption(...REASON_FLAG),
    reopen: ofPeriod(program, "reopen", "reopen a closed period that has no payment file").requiredOption(
      ...REASON_FLAG,
    ),
  };
  for (const action of ["approve", "reject", "reopen"] as const) {
    decisions[action]
      .option(...JSON_FLAG)
      .action(async (type, flags) => exitWith((await load.periods()).decide(lifetime, action, type, flags)));
  }

  withFileFlags(ofPeriod(program, "pay", "save an approval's payment files"))
    .option(...CORRECTION_FLAG)
    .option(...JSON_FLAG)
    .action(async (type, flags) => exitWith((await load.payments()).pay(lifetime, type, flags)));

  addPaymentCommands(program, lifetime, exitWith);

  ofPeriod(program, "statements", "save each payee's statement, as HTML")
    .option(...CORRECTION_FLAG)
    .option("--payee <key>", "only this one's, as in F/000123")
    .option(...LANGUAGE_FLAG)
    .requiredOption("--out <dir>", "where to save them")
    .action(async (type, flags) => exitWith((await load.payments()).statements(lifetime, type, flags)));

  ofBook(program, "journal <type>", "print the double entries for accounting")
    .requiredOption("--period <month>", "as in 2026-03, or a whole year, as in 2026")
    .option("--payer <key>", "only this payer's")
    .option("--format <format>", "csv, xlsx or hledger", "csv")
    .option("--out <file>", "save them there instead")
    .action(async (type, flags) => exitWith((await load.accounting()).journal(lifetime, type, flags)));

  ofBook(program, "year <type> <year>", "print each payee's approved sums for a year, as CSV")
    .option("--by <what>", "tax gives its bases and amounts by quarter and rate")
    .action(async (type, year, flags) => exitWith((await load.accounting()).year(lifetime, type, year, flags)));

  const audit = program.command("audit").description("read and check a book's audit log");
  ofBook(audit, "log", "list its entries, newest first")
    .option("--type <type>", "only this job type's")
    .option("--period <month>", "only this month's")
    .option("--cursor <number>", "continue before this entry")
    .option(...JSON_FLAG)
    .action(async (flags) => exitWith((await load.periods()).audit(lifetime, flags)));
  ofBook(audit, "verify", "check its hashes, and that what was closed is unchanged")
    .option("--head <hash>", "the last hash of an earlier verification, which must still be there")
    .option(...JSON_FLAG)
    .action(async (flags) => exitWith((await load.periods()).verify(lifetime, flags)));
}
