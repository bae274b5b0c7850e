import type { Stage } from "../format.ts";
import { stageSheets } from "../sheets/stage.ts";
import type { Zip } from "../zip/zip.ts";
import { Archive } from "./archive.ts";
import { Workbook } from "./workbook.ts";

export const stage: Stage = async ({ zip }, staging) => {
  const workbook = new Workbook(new Archive(zip as Zip, staging), staging.limits.lineBytes);
  try {
    await workbook.load();
    if (workbook.sheets.length === 0) {
      const message = `${staging.input.name}: skipped ${staging.part.name}, which is a document with no sheet.`;
      staging.warn({ code: "skipped_files", message, count: 1 });
    }
    const staged = await stageSheets(workbook.sheets, "xlsx", staging);
    return { staged: staged && { ...staged, isFrom1904: workbook.isFrom1904 } };
  } finally {
    workbook.close();
  }
};
