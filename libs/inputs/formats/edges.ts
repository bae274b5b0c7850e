// The first and last rows of a staged file, which are all that Node looks at of one that is clean.
import type { Line, Remarks } from "../layout.ts";
import type { Names } from "../mapping.ts";
import { endingOf, type Tally } from "./other-lines.ts";
import { Dialect } from "./text/dialect.ts";
import { LF } from "./text/lines.ts";

const QUOTE = 0x22;
const EDGE_BYTES = 8 * 1024;
const FIRST_ROWS = 50;
const LAST_ROWS = 20;

export class Edges {
  private readonly first: Buffer[] = [];
  private readonly last: Buffer[] = [];
  private readonly dialect: Dialect;

  /** `hasKinds` where a row's note gives its cells' kinds, and so does not mark it as ragged. */
  constructor(
    delimiter: string,
    private readonly hasKinds = false,
  ) {
    this.dialect = new Dialect(delimiter);
  }

  /** Each block holds whole rows. */
  passing(block: Buffer): Buffer {
    if (block.length === 0) return block;
    if (bytesOf(this.first) < EDGE_BYTES) this.first.push(Buffer.from(block.subarray(0, EDGE_BYTES)));
    this.last.push(block);
    while (bytesOf(this.last.slice(1)) >= EDGE_BYTES) this.last.shift();
    return block;
  }

  /** `skipped` holds the lines that were left out on the way, and gains those of the footer. */
  remarks(header: readonly string[], names: Names, skipped: Tally, hasEnding = true): Remarks {
    const head = Buffer.concat(this.first);
    const { footer, totals } = endingOf(hasEnding ? this.rowsIn(this.tail(), LAST_ROWS) : [], header, names);
    for (const line of footer) skipped.add(line);
    const firstRows = this.rowsIn(head.subarray(0, head.lastIndexOf(LF) + 1), FIRST_ROWS);
    return { skipped, footer, totals, firstRows };
  }

  /** A line end is a row's end where an even number of quotes follow it. */
  private tail(): Buffer {
    const bytes = this.last.length === 1 ? (this.last[0] as Buffer) : Buffer.concat(this.last);
    for (let at = bytes.length - 2, rows = 0, quotes = 0; at >= 0; at--) {
      if (bytes[at] === QUOTE) quotes++;
      else if (bytes[at] === LF && quotes % 2 === 0 && ++rows === LAST_ROWS) return bytes.subarray(at + 1);
    }
    return bytes;
  }

  private rowsIn(bytes: Buffer, most: number): Line[] {
    const text = bytes.toString("latin1");
    const rows: Line[] = [];
    for (let at = 0; at < text.length && rows.length < most; ) {
      const record = this.dialect.read(text, at);
      if (!record) break;
      const [, line, note, ...cells] = record.cells.map((cell) => Buffer.from(cell, "latin1").toString());
      const ragged = this.hasKinds ? undefined : note || undefined;
      rows.push({ line: Number(line), cells, text: ragged, isRagged: ragged !== undefined });
      at = record.end;
    }
    return rows;
  }
}

function bytesOf(blocks: readonly Buffer[]): number {
  return blocks.reduce((total, { length }) => total + length, 0);
}
