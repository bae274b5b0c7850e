import { emptyWordsOf } from "../../values/text.ts";
import { Edges } from "../edges.ts";
import { type RawFile, UNRELATED } from "../feed.ts";
import { findHeader, HEAD_ROWS, type Header, type HeadRow, isBetter, requireOnlyTitles } from "../header.ts";
import { MAX_COLUMNS, type Staged, type Staging, tooManyColumns } from "../staging.ts";
import { FileFault, lineTooLong } from "../unreadable.ts";
import { Copier } from "./copier.ts";
import { Dialect, type TextRecord } from "./dialect.ts";
import { widthOf } from "./end-delimiter.ts";
import { countLineEnds, peek } from "./lines.ts";

const DELIMITERS = [",", ";", "\t", "|"];
/** A row of data may happen to hold the name of a column or two. */
const MIN_NAMES_IN_HEADER = 3;
const HEAD_BYTES = 128 * 1024;
/** Excel's own way to name the delimiter. Saved again, it may be quoted, or padded with empty cells. */
const SEP_LINE = /^"?sep=([\t!-~])"?[,;\t|]*(\r\n|\n|\r)/i;

interface TextRow extends HeadRow {
  end: number;
  nextLine: number;
}

/** Undefined for a file with nothing in it. */
export async function stageDelimited(blocks: AsyncIterable<Buffer>, staging: Staging): Promise<Staged | undefined> {
  const { spec, limits, recognise, part, target, raw, isWanted } = staging;
  const [head, rest] = await headOf(blocks);
  const text = head.toString("latin1");
  const [sepLine = "", declared] = SEP_LINE.exec(text) ?? [];
  const given = spec.delimiter?.replace(/^(tab|\\t)$/, "\t") ?? declared;

  const headed = chooseDialect(text, sepLine.length, given ? [given] : DELIMITERS, recognise);
  const found = raw && (headed?.header.score ?? 0) < MIN_NAMES_IN_HEADER ? withoutHeader(raw) : headed;
  if (found && isWanted?.(found.header.row.cells) === false) throw UNRELATED;
  if (!found) {
    for await (const block of rest) if (/[^\s,;|]/.test(block.toString())) throw NO_HEADER;
    return undefined;
  }
  const { dialect, header } = found;
  const { cells, line, nextLine, end } = header.row;
  if (cells.some((cell) => cell.includes("\0"))) throw new FileFault("it is not text. Save it as CSV or xlsx.");
  if (cells.length > MAX_COLUMNS) throw tooManyColumns();
  if (cells.join().length > limits.lineBytes) throw lineTooLong(limits.lineBytes).at(line);
  requireOnlyTitles(header, staging);

  const { delimiter } = dialect;
  // A raw file's width is fixed, and tells its kind.
  const below = line === 0 ? [] : headRows(text, end, dialect);
  const width = widthOf(cells, below, delimiter, staging);
  const ofRows = new Dialect(delimiter, { hasQuotes: line !== 0, emptyWords: emptyWordsOf(spec) });
  const shape = { ...width, dialect: ofRows, width: width.header.length, firstLine: nextLine };
  const edges = new Edges(delimiter);
  const copier = new Copier({ ...shape, fileNumber: part.number, maxLineBytes: limits.lineBytes });
  async function* rows(): AsyncGenerator<Buffer> {
    try {
      yield edges.passing(copier.copy(head.subarray(end)));
      for await (const block of rest) yield edges.passing(copier.copy(block));
      copier.finish();
    } catch (error) {
      throw error instanceof FileFault ? error.at(copier.nextLine) : error;
    }
  }
  await target.write(rows(), { durable: false });
  const { hasLineBreaks, hasRaggedRows, hasLargeExponents, skipped, swallowing } = copier;
  const remarks = { ...edges.remarks(width.header, staging, skipped), swallowing };
  const detected = { format: "csv", delimiter, headerLine: line, rows: copier.rows - remarks.footer.length };
  return { header: width.header, delimiter, hasLineBreaks, hasRaggedRows, hasLargeExponents, remarks, detected };
}

function withoutHeader({ columns, delimiter }: RawFile): { dialect: Dialect; header: Header<TextRow> } {
  const row = { line: 0, cells: columns, end: 0, nextLine: 1 };
  return { dialect: new Dialect(delimiter, { hasQuotes: false }), header: { row, score: columns.length, above: [] } };
}

const NO_HEADER = new FileFault("it has no header near its start. Remove the empty lines above the table.");

async function headOf(blocks: AsyncIterable<Buffer>): Promise<[head: Buffer, rest: AsyncIterable<Buffer>]> {
  let nextLine = 1;
  let bytes = 0;
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const block of blocks) {
      bytes += block.length;
      if (bytes < HEAD_BYTES) nextLine += countLineEnds(block.toString("latin1"));
      yield block;
    }
  }
  const [head, , rest] = await peek(counted(), HEAD_BYTES).catch((error: unknown) => {
    throw error instanceof FileFault ? error.at(nextLine) : error;
  });
  return [head, rest];
}

/** The delimiter is the one with which some row names the most columns. */
function chooseDialect(
  text: string,
  start: number,
  delimiters: readonly string[],
  recognise: Staging["recognise"],
): { dialect: Dialect; header: Header<TextRow> } | undefined {
  let best: ReturnType<typeof chooseDialect>;
  for (const dialect of delimiters.map((delimiter) => new Dialect(delimiter))) {
    const rows = headRows(text, start, dialect);
    // A file of bare delimiters is empty, though each other delimiter would find a cell in it.
    if (rows.length === 0) return undefined;
    const header = findHeader(rows, recognise);
    if (header && (!best || isBetter(header, best.header))) best = { dialect, header };
  }
  return best;
}

function headRows(text: string, start: number, dialect: Dialect): TextRow[] {
  const rows: TextRow[] = [];
  for (let at = start, line = start > 0 ? 2 : 1; at < text.length && rows.length < HEAD_ROWS; ) {
    const { cells, end, lines } = recordOrLine(text, at, dialect);
    const decoded = cells.map((cell) => Buffer.from(cell, "latin1").toString());
    if (cells.some((cell) => cell !== "")) rows.push({ line, cells: decoded, end, nextLine: line + lines });
    line += lines;
    at = end;
  }
  return rows;
}

/** A title may hold any quotes, and so may a row that is read with the wrong delimiter. */
function recordOrLine(text: string, start: number, dialect: Dialect): TextRecord {
  try {
    const record = dialect.read(text, start);
    if (record) return record;
  } catch (error) {
    if (!(error instanceof FileFault)) throw error;
  }
  const [line = ""] = /^[^\r\n]*(\r\n|\n|\r)/.exec(text.slice(start)) ?? [];
  return { cells: [line.trim()], end: start + line.length, lines: 1 };
}
