export { format as csv } from "./downloads/csv.ts";
export { loadDownloadFormat } from "./downloads/index.ts";
export { describePeriod, type PeriodName, requirePublished, signatureOf } from "./periods.ts";
export { type PageRequest, Results, requireResults, tableOf } from "./results.ts";
export { watchJob } from "./watch.ts";

export async function loadWorkbookWriter(): Promise<typeof import("./downloads/workbook.ts").writeWorkbook> {
  return (await import("./downloads/workbook.ts")).writeWorkbook;
}
