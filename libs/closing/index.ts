export { auditLog, verify } from "./audit.ts";
export { type Compared, compare, differencesAsCsv } from "./compare/index.ts";
export { approve, reject, reopen } from "./decide.ts";
export type { Desk } from "./desk.ts";
export { explain } from "./explain.ts";
export { csvOf, frozenRows, type Listed, pageOf, yearTotals } from "./listings.ts";
export { issueFiles, readFile } from "./payments/files.ts";
export { propose } from "./propose.ts";
export { type Statement, statementsToPrint, statementsToSend } from "./statements/index.ts";
