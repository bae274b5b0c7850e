// The library parses a whole workbook without a pause. In a process of its own it cannot stall the worker's heartbeat,
// and a damaged file cannot take the worker's memory.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import type * as SheetJs from "@e965/xlsx";
import type { Staging } from "../staging.ts";
import { asDamage, FileFault, HAS_A_PASSWORD, NOT_A_WORKBOOK } from "../unreadable.ts";
import { tooLarge } from "../whole-file.ts";

export type ParsedCell = [column: number, type: string, value: string, format: number];
export type ParsedRow = [line: number, cells: ParsedCell[]];

export interface ParsedSheet {
  name: string;
  isHidden: boolean;
  isFrom1904: boolean;
  merged: SheetJs.Range[];
  /** The codes that cells refer to by position. */
  formats: string[];
  /** Each a `ParsedRow` as JSON, which takes a fifth of the memory. */
  rows: string[];
}

const TIMEOUT_MS = 300_000;
const HEAP_PER_BYTE = 32;
const MIN_HEAP_MIB = 256;
const OUTPUT_PER_BYTE = 6;

export async function parseWorkbook(content: Buffer, { limits, signal }: Staging): Promise<ParsedSheet[]> {
  const library = createRequire(import.meta.url).resolve("@e965/xlsx");
  const heapMib = Math.max(MIN_HEAP_MIB, Math.ceil((HEAP_PER_BYTE * limits.xlsBytes) / 2 ** 20));
  const script = `(${printWorkbook})(require(process.argv[1]), require("node:fs").readFileSync(0))`;
  const child = spawn(process.execPath, [`--max-old-space-size=${heapMib}`, "-e", script, library], {
    stdio: ["pipe", "pipe", "ignore"],
    env: { TZ: "UTC" },
    signal,
  });
  const timer = setTimeout(() => child.kill(), TIMEOUT_MS);
  const ended = once(child, "close");
  // Both are met below, as the way in which the process ended.
  ended.catch(() => {});
  child.stdin.on("error", () => {}).end(content);
  try {
    const sheets: ParsedSheet[] = [];
    let rows: string[] = [];
    let length = 0;
    for await (const line of createInterface({ input: child.stdout })) {
      length += line.length;
      if (length > OUTPUT_PER_BYTE * limits.xlsBytes) throw tooLarge(limits.xlsBytes);
      if (line.startsWith("[")) rows.push(line);
      else if (line.startsWith("!")) fail(line.slice(1));
      else if (line.startsWith("{")) {
        sheets.push({ ...JSON.parse(line), rows });
        rows = [];
      }
    }
    if ((await ended)[0] === 0) return sheets;
    throw new FileFault("it takes too much memory or time to read, and may be damaged. Save it as xlsx or CSV.");
  } finally {
    clearTimeout(timer);
    child.kill();
  }
}

function fail(message: string): never {
  if (/password|encrypt/i.test(message)) throw HAS_A_PASSWORD;
  if (message === "no workbook") throw NOT_A_WORKBOOK;
  asDamage(new Error(message));
}

/** Its source is what the other process runs, so it may use nothing from outside itself. */
function printWorkbook(library: typeof SheetJs, content: Buffer): void {
  const print = (value: unknown): boolean => process.stdout.write(`${JSON.stringify(value)}\n`);
  try {
    // The library reads what there is of a file that was cut short.
    if (content.toString("hex", 0, 4) === "d0cf11e0") {
      const container = library.CFB.read(content, { type: "buffer" });
      const find = (name: string): { size: number; content?: Buffer } | null => library.CFB.find(container, name);
      const stream = find("/Workbook") ?? find("/Book");
      const isWhole = container.FileIndex.length > 1;
      if (!stream)
        throw new Error(find("/EncryptedPackage") ? "password" : isWhole ? "no workbook" : "it has no parts");
      if ((stream.content?.length ?? 0) < stream.size) throw new Error("its end is missing");
    } else if (content.toString("latin1", 0, 1) === "<") {
      const end = content.subarray(-1024).toString("latin1");
      if (!/<\/(\w+:)?Workbook>/.test(end)) throw new Error("its end is missing");
    }
    const book = library.read(content, { dense: true, cellNF: true, cellText: false, cellHTML: false });
    for (const [position, name] of book.SheetNames.entries()) {
      const sheet = book.Sheets[name];
      if (!sheet) throw new Error(`the sheet ${name} cannot be read`);
      const formats = new Map<string, number>();
      (sheet["!data"] as SheetJs.CellObject[][] | undefined)?.forEach((row, index) => {
        const cells = row.flatMap((cell, column): ParsedCell[] => {
          if (!cell || (cell.v === undefined && !cell.f)) return [];
          const code = String(cell.z ?? "General");
          if (!formats.has(code)) formats.set(code, formats.size);
          if (cell.v === undefined) return [[column, "e", "a formula with no result", 0]];
          const value = cell.t === "e" ? library.utils.format_cell(cell) : String(cell.v);
          return [[column, cell.t, value, formats.get(code) ?? 0]];
        });
        if (cells.length > 0) print([index + 1, cells]);
      });
      const isHidden = Boolean(book.Workbook?.Sheets?.[position]?.Hidden);
      const isFrom1904 = Boolean(book.Workbook?.WBProps?.date1904);
      print({ name, isHidden, isFrom1904, merged: sheet["!merges"] ?? [], formats: [...formats.keys()] });
    }
  } catch (error) {
    process.stdout.write(`\n!${String((error as Error).message ?? error).slice(0, 100)}\n`);
  }
}
