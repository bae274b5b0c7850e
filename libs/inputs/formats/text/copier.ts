import { interruptionsOf, Tally } from "../other-lines.ts";
import { FileFault, lineTooLong } from "../unreadable.ts";
import { type Dialect, QUOTE_REMEDY } from "./dialect.ts";
import { CR, LF, LINE_END } from "./lines.ts";

const ZERO = 0x30;
const MAX_PREFIX_BYTES = 32;

export interface Copying {
  dialect: Dialect;
  width: number;
  header?: readonly string[];
  hasEndDelimiter?: boolean;
  fileNumber: number;
  firstLine: number;
  maxLineBytes: number;
}

/**
 * Turns the lines below a header into staged rows. A regular line is only moved, with its origin in front, at about
 * a gigabyte a second. Any other is parsed and written again.
 */
export class Copier {
  rows = 0;
  hasLineBreaks = false;
  hasRaggedRows = false;
  hasLargeExponents = false;
  readonly skipped = new Tally();
  readonly swallowing = new Tally();
  private readonly isInterruption: (cells: readonly string[]) => boolean;
  private line: number;
  /** A record that the last block ended in the middle of. */
  private unfinished = "";
  /** The block, and after it the staged rows: moving bytes within one buffer is the quickest copy there is. */
  private bench = Buffer.alloc(0);
  private readonly regular: RegExp;
  private readonly filePrefix: Buffer;

  constructor(private readonly copying: Copying) {
    this.line = copying.firstLine;
    this.regular = copying.dialect.regularLine(copying.width, copying.header, copying.hasEndDelimiter);
    this.isInterruption = interruptionsOf(copying.header ?? []);
    this.filePrefix = Buffer.from(copying.fileNumber + copying.dialect.delimiter);
  }

  /** The line that a fault in the next block is counted from. */
  get nextLine(): number {
    return this.line;
  }

  copy(next: Buffer): Buffer {
    const { regular, copying } = this;
    const block = this.unfinished ? Buffer.concat([Buffer.from(this.unfinished, "latin1"), next]) : next;
    const text = block.toString("latin1");
    this.unfinished = "";
    this.hasLargeExponents ||= text.includes("+") && /E\+0?[1-9]\d/i.test(text);
    this.makeRoom(0, block.length);
    const endBytes = copying.hasEndDelimiter ? 2 : 1;
    let written = block.copy(this.bench);

    for (let start = 0; start < text.length; ) {
      regular.lastIndex = start;
      if (block[start] === LF || block[start] === CR) {
        this.line++;
        start += block[start] === CR && block[start + 1] === LF ? 2 : 1;
      } else if (regular.test(text) && regular.lastIndex - start <= copying.maxLineBytes) {
        const end = regular.lastIndex;
        const length = end - start - endBytes - (text[end - 2] === "\r" ? 1 : 0);
        this.makeRoom(written, length + MAX_PREFIX_BYTES);
        written = this.writeOrigin(written);
        this.bench.copyWithin(written, start, start + length);
        written += length;
        this.bench[written++] = LF;
        this.rows++;
        this.line++;
        start = end;
      } else {
        const [row, end] = this.rewrite(text, start);
        this.makeRoom(written, row.length);
        if (row) written += this.bench.write(row, written, "latin1");
        start = end;
      }
    }
    return Buffer.from(this.bench.subarray(block.length, written));
  }

  finish(): void {
    if (this.unfinished) throw new FileFault(`has a quote that is never closed. ${QUOTE_REMEDY}`, 0);
  }

  private rewrite(text: string, start: number): [row: string, end: number] {
    const { dialect, width, fileNumber, maxLineBytes, hasEndDelimiter } = this.copying;
    const record = dialect.read(text, start);
    if (!record) {
      this.unfinished = text.slice(start);
      if (this.unfinished.length <= maxLineBytes) return ["", text.length];
      throw new FileFault(`starts a row of over ${maxLineBytes} bytes. Is a quote left open?`, 0);
    }
    const { cells, end, lines } = record;
    if (end - start > maxLineBytes + 2) throw lineTooLong(maxLineBytes);
    if (cells.some((cell) => cell.includes("\0"))) throw new FileFault("is not text. Save it as CSV or xlsx.", 0);
    const line = this.line;
    const decoded = cells.map((cell) => (/[\x80-\xff]/.test(cell) ? Buffer.from(cell, "latin1").toString() : cell));
    const isEmpty = cells.every((cell) => cell === "");
    const isSkipped = !isEmpty && this.isInterruption(decoded);
    this.line += lines;
    if (isSkipped) this.skipped.add({ line, cells: decoded });
    if (isEmpty || isSkipped) return ["", end];
    if (lines > 1 && this.holdsRows(text.slice(start, end))) this.swallowing.add({ line, cells: [] });
    const isRagged = hasEndDelimiter ? cells.length !== width + 1 || cells.at(-1) !== "" : cells.length !== width;

    this.rows++;
    this.hasLineBreaks ||= lines > 1;
    this.hasRaggedRows ||= isRagged;
    const raggedText = isRagged ? dialect.write(cells) : "";
    const fitted = cells.length === width ? cells : Array.from({ length: width }, (_, index) => cells[index] ?? "");
    return [`${dialect.write([String(fileNumber), String(line), raggedText, ...fitted])}\n`, end];
  }

  /** A stray quote, such as a ditto mark, joins all the lines up to the next one into a cell. */
  private holdsRows(record: string): boolean {
    const { dialect, width } = this.copying;
    return (
      width > 2 && record.split(LINE_END).filter((line) => line.split(dialect.delimiter).length >= width).length > 1
    );
  }

  private writeOrigin(start: number): number {
    const { bench, filePrefix, line } = this;
    const delimiter = filePrefix[filePrefix.length - 1] as number;
    let end = start;
    for (let index = 0; index < filePrefix.length; index++) bench[end++] = filePrefix[index] as number;
    for (let power = 1; power <= line; power *= 10) end++;
    for (let rest = line, at = end; rest > 0; rest = (rest / 10) | 0) bench[--at] = ZERO + (rest % 10);
    bench[end++] = delimiter;
    bench[end++] = delimiter;
    return end;
  }

  private makeRoom(used: number, more: number): void {
    if (used + more <= this.bench.length) return;
    const larger = Buffer.allocUnsafe(2 * (used + more));
    this.bench.copy(larger, 0, 0, used);
    this.bench = larger;
  }
}
