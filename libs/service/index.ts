export { findJobType, type Intake, resolveInput } from "./resolve.ts";
export { type PageRequest, Results } from "./results.ts";
export { draftJob, Submissions } from "./submissions.ts";

export async function loadWorkbookWriter(): Promise<typeof import("./downloads/workbook.ts").writeWorkbook> {
  return (await import("./downloads/workbook.ts")).writeWorkbook;
}
