// Text here is UTF-8 with each byte taken as one Latin-1 character, so that a position in it is one in its buffer.
import { FileFault } from "../unreadable.ts";
import { countLineEnds } from "./lines.ts";

export interface TextRecord {
  /** Trimmed. */
  cells: string[];
  /** Where the next record starts. */
  end: number;
  lines: number;
}

const NO_BREAK_SPACE = "\xc2\xa0";
/** NUL pads fixed-width exports, and Ctrl-Z ends DOS files. */
const BLANK = `(?:[ \\t\\r\\n\\0\\x1a]|${NO_BREAK_SPACE})`;
const BLANK_AT_START = new RegExp(`^${BLANK}+`);
const BLANK_AT_END = new RegExp(`(?<!${BLANK})${BLANK}+$`);
/** How exports keep Excel from dropping the zeros of 007. */
const KEPT_AS_TEXT = /^="([^"]*)"$/;
const IN_QUOTES = '[^"]*(?:""[^"]*)*';
export const QUOTE_REMEDY = 'Put a cell that holds a quote between quotes, and double the one inside: "5"" disk".';

/** How one file writes its cells. A quote has a meaning only where it opens a cell. */
export class Dialect {
  private readonly hasQuotes: boolean;
  private readonly escaped: string;
  private readonly bare: RegExp;
  private readonly quoted: RegExp;
  private readonly opened = new RegExp(` *"${IN_QUOTES}("?)`, "y");

  constructor(
    readonly delimiter: string,
    { hasQuotes } = { hasQuotes: true },
  ) {
    this.hasQuotes = hasQuotes;
    this.escaped = `\\x${delimiter.charCodeAt(0).toString(16).padStart(2, "0")}`;
    this.bare = new RegExp(`[^${this.escaped}\\r\\n]*`, "y");
    this.quoted = new RegExp(` *"(${IN_QUOTES})" *(?=[${this.escaped}\\r\\n])`, "y");
  }

  /** Matches a line that every engine reads alike, as it stands: of the right width, not empty, with nothing to trim. */
  regularLine(width: number): RegExp {
    const unpadded = (content: string): string => `(?! |${NO_BREAK_SPACE})${content}(?<! |${NO_BREAK_SPACE})`;
    const inQuotes = '[^"\\0-\\x1f]*';
    const bare = unpadded(`[^${this.escaped}"\\0-\\x1f]*`);
    const cell = this.hasQuotes ? `(?:${bare}|"${unpadded(`${inQuotes}(?:""${inQuotes})*`)}")` : bare;
    return new RegExp(`(?![${this.escaped}"]*[\\r\\n])${Array(width).fill(cell).join(this.escaped)}\\r?\\n`, "y");
  }

  /** `text` ends with a line end. Undefined where it ends within quotes. */
  read(text: string, start: number): TextRecord | undefined {
    const cells: string[] = [];
    let lines = 1;
    for (let at = start; ; at++) {
      const opened = this.hasQuotes ? matchAt(this.opened, text, at) : null;
      if (opened && !opened[1]) return undefined;
      const quoted = opened && matchAt(this.quoted, text, at);
      const breaks = opened ? countLineEnds(opened[0]) : 0;
      if (breaks > 0 && !quoted) throw new FileFault(`has a quote that is never closed. ${QUOTE_REMEDY}`, 0);
      const [written = ""] = quoted ?? matchAt(this.bare, text, at) ?? [];
      cells.push(trimmed(quoted?.[1]?.replaceAll('""', '"') ?? written.replace(KEPT_AS_TEXT, "$1")));
      lines += breaks;
      at += written.length;
      if (text[at] !== this.delimiter) return { cells, lines, end: at + (text.startsWith("\r\n", at) ? 2 : 1) };
    }
  }

  write(cells: readonly string[]): string {
    const needsQuotes = (cell: string): boolean => cell.includes(this.delimiter) || /["\r\n]/.test(cell);
    return cells.map((cell) => (needsQuotes(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(this.delimiter);
  }
}

function matchAt(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(text);
}

function trimmed(cell: string): string {
  return cell.replace(BLANK_AT_START, "").replace(BLANK_AT_END, "");
}
