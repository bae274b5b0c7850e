import { CR, LF } from "./blocks.ts";

const QUOTE = 0x22;
const COMMA = 0x2c;
const SPACE = 0x20;
const ZERO = 0x30;
const MAX_PREFIX_BYTES = 32;

/**
 * Copies ordinary CSV lines and puts `file,line,,` before each, without parsing their cells. It is many
 * times as fast as a parser, and gives up on any line that the engines might not read alike.
 */
export class PlainLines {
  rows = 0;
  private line = 0;
  private out = Buffer.alloc(0);
  private readonly filePrefix: Buffer;

  constructor(
    fileNumber: number,
    private readonly header: { line: number; cells: readonly string[] },
  ) {
    this.filePrefix = Buffer.from(`${fileNumber},`);
  }

  /**
   * The copy is valid until the next call. It is undefined where the block has a ragged row, a stray quote, a line
   * break within quotes or a lone CR.
   */
  copy(block: Buffer): Buffer | undefined {
    const room = block.length + countLines(block) * MAX_PREFIX_BYTES;
    if (this.out.length < room) this.out = Buffer.allocUnsafe(2 * room);
    const { out } = this;
    let written = 0;
    for (let start = 0; start < block.length; ) {
      const lineFeed = block.indexOf(LF, start);
      if (lineFeed < 0) return undefined;
      const end = lineFeed > start && block[lineFeed - 1] === CR ? lineFeed - 1 : lineFeed;
      const cells = countCells(block, start, end);
      if (cells === IRREGULAR) return undefined;
      if (++this.line > this.header.line && cells !== BLANK) {
        if (cells !== this.header.cells.length) return undefined;
        written = this.writePrefix(out, written);
        for (let at = start; at < end; at++) out[written++] = block[at] as number;
        out[written++] = LF;
        this.rows++;
      }
      start = lineFeed + 1;
    }
    return out.subarray(0, written);
  }

  private writePrefix(out: Buffer, start: number): number {
    let end = start;
    for (const byte of this.filePrefix) out[end++] = byte;
    for (let rest = this.line; rest > 0; rest = Math.floor(rest / 10)) end++;
    for (let rest = this.line, at = end; rest > 0; rest = Math.floor(rest / 10)) out[--at] = ZERO + (rest % 10);
    out[end++] = COMMA;
    out[end++] = COMMA;
    return end;
  }
}

const IRREGULAR = -1;
const BLANK = 0;

function countCells(block: Buffer, start: number, end: number): number {
  let cells = 1;
  let quoted = false;
  let filled = false;
  for (let at = start; at < end; at++) {
    const byte = block[at] as number;
    if (byte === COMMA) {
      if (!quoted) cells++;
    } else if (byte === QUOTE) {
      // A quote opens or closes a cell, or is one of a doubled pair.
      const outside = quoted ? at + 1 : at - 1;
      if (outside >= start && outside < end && block[outside] !== COMMA && block[outside] !== QUOTE) return IRREGULAR;
      quoted = !quoted;
    } else if (byte > SPACE) filled = true;
    else if (byte === CR) return IRREGULAR;
  }
  if (quoted) return IRREGULAR;
  return filled ? cells : BLANK;
}

function countLines(block: Buffer): number {
  let lines = 0;
  for (let at = block.indexOf(LF); at >= 0; at = block.indexOf(LF, at + 1)) lines++;
  return lines;
}
