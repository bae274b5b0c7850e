import { isLosslessNumber, parse } from "lossless-json";
import {
  type Cell,
  KIND,
  MAX_COLUMNS,
  type Staged,
  type Staging,
  stageTypedRows,
  type TypedRow,
  tooManyColumns,
} from "../staging.ts";
import { FileFault, lineTooLong } from "../unreadable.ts";
import { LINE_END } from "./lines.ts";

export type JsonRecord = { line: number; values: Record<string, unknown> };
export type ParseObject = (text: string) => unknown;

const FLOAT_DIGITS = 15;

export function stageJsonLines(open: () => AsyncIterable<Buffer>, staging: Staging): Promise<Staged | undefined> {
  return stageRecords((parseLine) => recordsOf(open(), parseLine, staging.limits.lineBytes), "jsonl", staging);
}

/** The file is read twice, since its last line may be the first to have some column. */
export async function stageRecords(
  read: (parseObject: ParseObject) => AsyncIterable<JsonRecord[]>,
  format: string,
  staging: Staging,
): Promise<Staged | undefined> {
  const names = new Set<string>();
  for await (const records of read(JSON.parse)) {
    for (const { values } of records) for (const name of Object.keys(values)) names.add(name);
    if (names.size > MAX_COLUMNS) throw tooManyColumns();
  }
  if (names.size === 0) return undefined;

  const header = [...names];
  async function* batches(): AsyncGenerator<TypedRow[]> {
    // JSON.parse would take 12345678901234567890 for a float, and change it.
    for await (const records of read(parse)) {
      yield records.map(({ line, values }) => ({
        line,
        cells: header.map((name) => (Object.hasOwn(values, name) ? cellOf(values[name]) : undefined)),
      }));
    }
  }
  const { rows, ...staged } = await stageTypedRows(header, batches(), staging);
  return { ...staged, detected: { format, rows } };
}

async function* recordsOf(
  blocks: AsyncIterable<Buffer>,
  parseLine: (text: string) => unknown,
  maxLineBytes: number,
): AsyncGenerator<JsonRecord[]> {
  let line = 1;
  try {
    for await (const block of blocks) {
      const records: JsonRecord[] = [];
      for (const text of block.toString().split(LINE_END).slice(0, -1)) {
        if (Buffer.byteLength(text) > maxLineBytes) throw lineTooLong(maxLineBytes);
        if (text.trim() !== "") records.push({ line, values: objectIn(text, parseLine) });
        line++;
      }
      yield records;
    }
  } catch (error) {
    throw error instanceof FileFault ? error.at(line) : error;
  }
}

function objectIn(text: string, parseLine: (text: string) => unknown): JsonRecord["values"] {
  const remedy = "Write one whole JSON object on each line, or one array of objects with nothing around it.";
  if (!text.trimStart().startsWith("{")) throw new FileFault(`is not a JSON object. ${remedy}`, 0);
  try {
    return parseLine(text) as JsonRecord["values"];
  } catch {
    // The parser's own message quotes the line, which may be confidential.
    throw new FileFault(`is not valid JSON. ${remedy}`, 0);
  }
}

function cellOf(value: unknown): Cell | undefined {
  if (value === null) return undefined;
  if (typeof value !== "object") return { kind: KIND.text, text: String(value) };
  if (!isLosslessNumber(value)) return { kind: KIND.error, text: Array.isArray(value) ? "[…]" : "{…}" };
  const text = value.value;
  // A long fraction that a float prints as just so, such as 0.30000000000000004, was one.
  const isLongFraction = text.includes(".") && text.replace(/^[-0.]+|\./g, "").length > FLOAT_DIGITS;
  const isFloat = /e/i.test(text) || (isLongFraction && String(Number(text)) === text);
  return { kind: isFloat ? KIND.float : KIND.exactNumber, text };
}
