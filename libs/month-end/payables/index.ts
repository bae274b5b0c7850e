export { accountsInput } from "./accounts.ts";
export type { PayableWithParams } from "./balances.ts";
export { requireBookCurrency } from "./currency.ts";
export { issueFiles, readFile } from "./files.ts";
export { freezePayment, requireStillDue } from "./frozen-payment.ts";
export { csvOf, frozenRows, type Listed, pageOf, yearTotals } from "./listings.ts";
export { type Statement, statementsToPrint, statementsToSend } from "./statements/index.ts";
