import { createHash } from "node:crypto";
import { type FileHandle, open } from "node:fs/promises";
import { stringify } from "csv-stringify/sync";
import { type TextFile, textBlocks } from "./blocks.ts";
import { PlainLines } from "./plain-lines.ts";
import { type CsvRecord, csvRecords } from "./records.ts";

export interface StagedCsv {
  /** Empty for a file with nothing in it. */
  header: string[];
  rows: number;
  sha256: string;
  /** Whether a cell holds a line break, which keeps the engine from splitting the file. */
  multiLine: boolean;
  hasRaggedRows: boolean;
}

interface Copying {
  file: TextFile;
  fileNumber: number;
  header: CsvRecord;
  out: FileHandle;
}

/**
 * Copies a CSV file to where the engine can read it, as rows of `file number, line, ragged row's text, cells…`.
 * Every copied row has the header's number of cells, since Spark would pad or cut a ragged one unnoticed and Sail would
 * stop at it; and it carries its own origin, since Sail cannot tell a row's file and neither engine its line.
 */
export async function stageCsv(file: TextFile, fileNumber: number, target: string): Promise<StagedCsv> {
  const header = await readHeader(file);
  const copyWith = async <Result>(copy: (copying: Copying) => Promise<Result>): Promise<Result> => {
    const out = await open(target, "w");
    return copy({ file, fileNumber, header, out }).finally(() => out.close());
  };
  return (await copyWith(copyPlain)) ?? copyWith(copyParsed);
}

async function readHeader(file: TextFile): Promise<CsvRecord> {
  for await (const [first] of csvRecords(file)) if (first) return first;
  return { line: 0, cells: [] };
}

async function copyPlain({ file, fileNumber, header, out }: Copying): Promise<StagedCsv | undefined> {
  const hash = createHash("sha256");
  const lines = new PlainLines(fileNumber, header);
  for await (const block of textBlocks(file, hash)) {
    const copied = lines.copy(block);
    if (!copied) return undefined;
    await out.writeFile(copied);
  }
  return { header: header.cells, rows: lines.rows, sha256: hash.digest("hex"), multiLine: false, hasRaggedRows: false };
}

async function copyParsed({ file, fileNumber, header, out }: Copying): Promise<StagedCsv> {
  const hash = createHash("sha256");
  let rows = 0;
  let multiLine = false;
  let hasRaggedRows = false;
  for await (const records of csvRecords(file, hash)) {
    const staged = records
      .filter(({ line }) => line > header.line)
      .map(({ line, cells }) => {
        const raggedText = cells.length === header.cells.length ? "" : stringify([cells], { eof: false });
        return [String(fileNumber), String(line), raggedText, ...header.cells.map((_, index) => cells[index] ?? "")];
      });
    rows += staged.length;
    hasRaggedRows ||= staged.some(([, , raggedText]) => raggedText !== "");
    multiLine ||= staged.some((cells) => cells.some((cell) => /[\r\n]/.test(cell)));
    await out.writeFile(stringify(staged, { quoted_match: /\r/ }));
  }
  return { header: header.cells, rows, sha256: hash.digest("hex"), multiLine, hasRaggedRows };
}
