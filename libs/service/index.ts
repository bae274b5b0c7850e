export { Chore } from "./chore.ts";
export { format as csv } from "./downloads/csv.ts";
export { draftJob } from "./draft.ts";
export { describePeriod, type PeriodName, requirePublished } from "./periods.ts";
export { Recovery } from "./recovery.ts";
export { findJobType, type Intake, requireKnownResult, resolveInput, resolveRequest } from "./resolve.ts";
export { type PageRequest, Results, requireResults, tableOf } from "./results.ts";
export { cancelOrRefuse, Submissions } from "./submissions.ts";
export { watchJob } from "./watch.ts";

export async function loadWorkbookWriter(): Promise<typeof import("./downloads/workbook.ts").writeWorkbook> {
  return (await import("./downloads/workbook.ts")).writeWorkbook;
}
