import type { Hash } from "node:crypto";
import { CsvError, parse } from "csv-parse";
import { unreadable } from "../locate.ts";
import { type TextFile, textBlocks } from "./blocks.ts";

export interface CsvRecord {
  /** The line on which it starts, from 1. */
  line: number;
  cells: string[];
}

/** Parses a file in Node, a block of records at a time. Rows with nothing in them are left out. */
export async function* csvRecords(file: TextFile, hash?: Hash): AsyncGenerator<CsvRecord[]> {
  let line = 1;
  let parsed: CsvRecord[] = [];
  const parser = parse({
    relax_column_count: true,
    record_delimiter: ["\r\n", "\n", "\r"],
    max_record_size: file.maxLineBytes,
    on_record: (cells: string[]): undefined => {
      const text = cells.join(",");
      if (/[^\s,]/.test(text)) parsed.push({ line, cells });
      line += 1 + (text.match(/\r\n|\n|\r/g)?.length ?? 0);
    },
  });
  // Errors also reach the callbacks of write and end, where they are handled.
  parser.on("error", () => {});
  async function* feed(block?: Buffer): AsyncGenerator<CsvRecord[]> {
    const error = await new Promise((resolve) => (block ? parser.write(block, resolve) : parser.end(resolve)));
    yield parsed;
    parsed = [];
    if (error instanceof CsvError) throw unreadable(file.name, `line ${line} ${describe(error, file)}`);
    if (error) throw error;
  }
  for await (const block of textBlocks(file, hash)) yield* feed(block);
  yield* feed();
}

function describe({ code }: CsvError, { maxLineBytes }: TextFile): string {
  const remedy = 'Put a cell that holds a quote between quotes, and double the one inside: "5"" disk".';
  if (code === "CSV_MAX_RECORD_SIZE") return `starts a row of over ${maxLineBytes} bytes. Is a quote left open?`;
  return `has a quote that is ${code === "CSV_QUOTE_NOT_CLOSED" ? "never closed" : "out of place"}. ${remedy}`;
}
