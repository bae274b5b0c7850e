// Lines among or below a table's rows that are not data.
import { nameKey } from "#contract";
import { mustBeFilled } from "#definition";
import type { Line } from "../layout.ts";
import type { Names } from "../mapping.ts";
import { FileFault } from "./unreadable.ts";

const LINES_KEPT = 3;
const RULE = /^[-=_+*|: \u2014\u2500\u2550]*$/;
const TOTAL = `(?:(?:grand?|general|report|overall) )?(?:totals?|totale[sn]?|totali|totais|totaal|totaux|sum|suma|summe|somme|soma|gesamt(?:summe|ergebnis)?|eindtotaal)(?: (?:general|général|geral|generale))?`;
const ONLY_TOTAL = new RegExp(`^[^\\p{L}\\d]*${TOTAL}[^\\p{L}\\d]*$`, "iu");
const HAS_TOTAL = new RegExp(`(?:^|\\P{L})${TOTAL}(?:\\P{L}|$)`, "iu");
const FIGURE = /^\P{L}*(?:\p{L}{1,3}\P{L}*)?$/u;
const FOOTER_WORD =
  /(?:^|[^\p{L}\d])(?:end|eof|fin|ende|trailer|rows?|records?|filas?|registros?|lignes?|zeilen|count|page|p[aá]gina|seite|generated|generado|printed|impreso|exported|exportado|report|informe|source|fuente|note|nota|confiden[ct]ial|copyright)(?:[^\p{L}\d]|$)/iu;
/** Decorated, a label, or a sentence. A lone name or identifier may be all that is left of a row that was cut. */
const PROSE = /^(?:[*(#=<[©]|--).*\p{L}{3}|\p{L}{3}: |\p{L}{3}:$|(?:\p{L}+[,.]? ){4}/u;
const MAX_FOOTER_CELLS = 3;

/** The first few lines of some kind, and how many there were. */
export class Tally {
  readonly first: Line[] = [];
  count = 0;

  add(line: Line): void {
    if (this.count++ < LINES_KEPT) this.first.push(line);
  }
}

/** Tells the header again, or a rule of dashes. It throws at a header whose columns have moved. */
export function interruptionsOf(header: readonly string[]): (cells: readonly string[]) => boolean {
  const keysOf = (cells: readonly string[]): string[] => cells.filter(Boolean).map(nameKey);
  const names = keysOf(header);
  const spellings = new Set(header.filter(Boolean).map((name) => name.toLowerCase()));
  return (cells) => {
    const first = cells.find(Boolean) ?? "";
    if (RULE.test(first)) return cells.every((cell) => RULE.test(cell)) && cells.some((cell) => cell.length > 2);
    if (!spellings.has(first.toLowerCase())) return false;
    const keys = keysOf(cells);
    if (keys.join() === names.join()) return true;
    if (names.length < 2 || keys.toSorted().join() !== names.toSorted().join()) return false;
    throw new FileFault("is a header with the columns in another order. Give each table a file of its own.", 0);
  };
}

/** Whether a line reads as words about the table, and not as one of its rows. */
export function isRemark(cells: readonly string[]): boolean {
  const [first = "", ...others] = cells.filter(Boolean);
  return others.length < MAX_FOOTER_CELLS && [FOOTER_WORD, HAS_TOTAL, PROSE].some((words) => words.test(first));
}

export interface Ending {
  /** The lines after the last row. */
  footer: Line[];
  /** The one of them that gives totals. */
  totals?: Line;
}

/** `last` is a table's last lines. Only the word Total alone can make a line that has all a row needs into something else. */
export function endingOf(last: readonly Line[], header: readonly string[], { fieldOf }: Names): Ending {
  const fields = header.map(fieldOf);
  const isAmount = (index: number): boolean => ["money", "integer"].includes(String(fields[index]?.kind));
  const isIncomplete = ({ cells, isRagged }: Line): boolean =>
    isRagged === true || fields.some((field, index) => field && mustBeFilled(field) && !cells[index]);

  function givesTotals(line: Line): boolean {
    const filled = line.cells.flatMap((text, index) => (text ? { text, index } : []));
    const label = filled.find(({ text }) => (isIncomplete(line) ? HAS_TOTAL : ONLY_TOTAL).test(text));
    const read = filled.filter((cell) => cell !== label && fields[cell.index]);
    const hasAmount = read.some(({ text, index }) => isAmount(index) && /\d/.test(text));
    // With no label, it is told from a row that lost its key by having nothing but amounts.
    if (!label)
      return (
        hasAmount &&
        !line.isRagged &&
        isIncomplete(line) &&
        fields.filter((field, index) => field && mustBeFilled(field) && !isAmount(index)).length > 1 &&
        read.every(({ text, index }) => isAmount(index) && FIGURE.test(text))
      );
    const isDated = read.some(({ index }) => ["date", "timestamp"].includes(String(fields[index]?.kind)));
    return hasAmount && !isDated && read.every(({ text }) => FIGURE.test(text));
  }

  const ending: Ending = { footer: [] };
  for (const line of last.toReversed()) {
    if (givesTotals(line)) {
      // The one above a grand total is a subtotal, which the rows' sum cannot vouch for.
      if (ending.totals) break;
      ending.totals = line;
    } else if (!isIncomplete(line) || !isRemark(line.cells) || startsAsRow(line, fields)) break;
    ending.footer.unshift(line);
  }
  return ending;
}

/** A date in its own column shows a row that was cut short, whatever its first cell says. */
function startsAsRow({ cells }: Line, fields: readonly ({ kind: string } | undefined)[]): boolean {
  const isLabel = /:$/.test(cells.find(Boolean) ?? "");
  return (
    !isLabel &&
    cells.some((text, index) => /^(date|timestamp)$/.test(fields[index]?.kind ?? "") && /^\d{1,4}[-/.]\d/.test(text))
  );
}
