// Text here is UTF-8 with each byte taken as one Latin-1 character, so that a position in it is one in its buffer.
import { unguarded } from "../../values/characters.ts";
import { FileFault } from "../unreadable.ts";
import { countLineEnds } from "./lines.ts";

export interface TextRecord {
  /** Trimmed. */
  cells: string[];
  /** Where the next record starts. */
  end: number;
  lines: number;
}

/** Ctrl-Z ends DOS files. A NUL within a cell stays, since it shows that the file is not text. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is sought
const [CONTROL, TAB] = [/[\x01-\x08\x0e-\x1f\x7f]/g, /[\t\v\f]/g];
/** NUL pads fixed-width exports. */
const BLANK = "[ \\r\\n\\0]";
const BLANK_AT_START = new RegExp(`^${BLANK}+`);
const BLANK_AT_END = new RegExp(`(?<!${BLANK})${BLANK}+$`);
const NEEDS_CARE = /^[ ']|[^ -~\x80-\xff]| $/;
/** How exports keep Excel from dropping the zeros of 007. */
const KEPT_AS_TEXT = /^="([^"]*)"$/;
const IN_QUOTES = '[^"]*(?:""[^"]*)*';
export const QUOTE_REMEDY = 'Put a cell that holds a quote between quotes, and double the one inside: "5"" disk".';

/** How one file writes its cells. A quote has a meaning only where it opens a cell. */
export class Dialect {
  private readonly hasQuotes: boolean;
  private readonly emptyWords: string[];
  private readonly escaped: string;
  private readonly bare: RegExp;
  private readonly quoted: RegExp;
  private readonly opened = new RegExp(` *"${IN_QUOTES}("?)`, "y");

  constructor(
    readonly delimiter: string,
    { hasQuotes = true, emptyWords = [] }: { hasQuotes?: boolean; emptyWords?: readonly string[] } = {},
  ) {
    this.hasQuotes = hasQuotes;
    this.emptyWords = emptyWords.map(asBytes);
    this.escaped = `\\x${delimiter.charCodeAt(0).toString(16).padStart(2, "0")}`;
    this.bare = new RegExp(`[^${this.escaped}\\r\\n]*`, "y");
    this.quoted = new RegExp(` *"(${IN_QUOTES})" *(?=[${this.escaped}\\r\\n])`, "y");
  }

  /**
   * Matches a line that every engine reads alike, as it stands: of the right width, not empty, with nothing to trim,
   * and not starting as a rule or as `header` does.
   */
  regularLine(width: number, header: readonly string[] = [], hasEndDelimiter = false): RegExp {
    const { escaped } = this;
    const inQuotes = '[^"\\0-\\x1f\\x7f]*';
    const inBare = `[^${escaped}"\\0-\\x1f\\x7f]`;
    const words = this.emptyWords.map(literally);
    // One test of a cell's first byte spares nearly every cell the comparison with each word.
    const starts = this.emptyWords.map((word) => literally(word.charAt(0))).join("");
    const unusual =
      words.length > 0 ? `|(?=[${starts}])(?!(?:${words.join("|")})[${escaped}\\r\\n])${inBare}+(?<! )` : "";
    const bare = `[^${escaped}"\\0-\\x20\\x7f'${starts}]${inBare}*(?<! )${unusual}`;
    const cell = `(?:${bare}${this.hasQuotes ? `|"(?![ '])${inQuotes}(?:""${inQuotes})*(?<! )"` : ""}|)`;
    const names = header.filter(Boolean).map((name) => `|${literally(asBytes(name))}"?[${escaped}\\r\\n]`);
    const other = `[${escaped}"]*(?:[\\r\\n]|[-=_+*][-=_+*${escaped}"]${names.join("")})`;
    const end = hasEndDelimiter ? escaped : "";
    return new RegExp(`(?!${other})${Array(width).fill(cell).join(escaped)}${end}\\r?\\n`, "y");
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
      const cell = trimmed(quoted?.[1]?.replaceAll('""', '"') ?? written.replace(KEPT_AS_TEXT, "$1"));
      cells.push(!quoted && this.emptyWords.includes(cell) ? "" : cell);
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
  if (!NEEDS_CARE.test(cell)) return cell;
  return unguarded(cell.replace(CONTROL, "").replace(TAB, " ").replace(BLANK_AT_START, "").replace(BLANK_AT_END, ""));
}

function asBytes(text: string): string {
  return Buffer.from(text).toString("latin1");
}

function literally(bytes: string): string {
  return bytes.replace(/\W/g, (sign) => `\\x${sign.charCodeAt(0).toString(16).padStart(2, "0")}`);
}
