export { journalFile } from "./accounting/journal.ts";
export { yearTotals } from "./accounting/year.ts";
export type { PayableOfJob } from "./approved.ts";
export { contextOf, payeesOf } from "./context.ts";
export { requireWholeCorrection } from "./corrections.ts";
export { requireBookCurrency } from "./currency.ts";
export { issueFiles, issueRunFiles, readFile } from "./files.ts";
export { hold, listHolds, release } from "./holds.ts";
export {
  csvOf,
  type FrozenTable,
  frozenRows,
  type Listed,
  listBalances,
  listPayments,
  pageOf,
} from "./listings.ts";
export { mark, voidFile } from "./outcomes/by-hand.ts";
export { importReplies } from "./outcomes/import.ts";
export type { PayoutName } from "./payouts.ts";
export { freeze, postApproval } from "./proposal.ts";
export { balancesOf, hasRightBalances } from "./record/balances.ts";
export { postingsOf } from "./record/postings.ts";
export { type Statement, statementsToPrint, statementsToSend } from "./statements/index.ts";
export { unpaidWarnings, warningsOf } from "./warnings.ts";
