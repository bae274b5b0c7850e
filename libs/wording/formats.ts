import { decimalsOfCurrency } from "./currencies.ts";
import { labelOf } from "./labels.ts";
import { type Language, type Say, sayIn } from "./language.ts";

export const CELL_TYPES = ["text", "money", "integer", "decimal", "percent", "date", "month"] as const;
export type CellType = (typeof CELL_TYPES)[number];

export interface Reader {
  language: Language;
  say: Say;
  label(name: string): string;
  /** A figure given as text keeps every digit. */
  format(value: unknown, type: CellType): string;
  /** Shortened, for an axis. */
  brief(value: unknown, type: CellType): string;
  instant(time: string): string;
}

export function isFigure(type: CellType): boolean {
  return ["money", "integer", "decimal", "percent"].includes(type);
}

/** For a column of a job type's table. */
export function cellTypeOf(kind: string | undefined): CellType {
  return CELL_TYPES.find((type) => type === kind) ?? "text";
}

/** For a value whose column is not known, as in a job's summary. */
export function typeOfFigure(value: unknown): CellType {
  if (typeof value === "number") return "decimal";
  return /^-?\d+\.\d+$/.test(String(value)) ? "money" : "text";
}

function isDay(text: string): boolean {
  return /^\d{4}-\d\d(-\d\d)?$/.test(text) && !Number.isNaN(Date.parse(text));
}

export function readerOf(language: Language, locale: string = language, currency?: string): Reader {
  const numbers = (options: Intl.NumberFormatOptions) =>
    new Intl.NumberFormat(locale, { useGrouping: "always", ...options });
  const dates = (options: Intl.DateTimeFormatOptions) =>
    new Intl.DateTimeFormat(locale, { timeZone: "UTC", ...options });
  const ofFigures: Partial<Record<CellType, Intl.NumberFormat>> = {
    money: numbers({ minimumFractionDigits: decimalsOfCurrency(currency), maximumFractionDigits: 12 }),
    integer: numbers({}),
    decimal: numbers({ maximumFractionDigits: 12 }),
    percent: numbers({ style: "percent", minimumFractionDigits: 1, maximumFractionDigits: 1 }),
  };
  const ofDates: Partial<Record<CellType, Intl.DateTimeFormat>> = {
    date: dates({ dateStyle: "medium" }),
    month: dates({ month: "short", year: "numeric" }),
  };
  const [compact, percent] = [
    numbers({ notation: "compact", maximumSignificantDigits: 3 }),
    numbers({ style: "percent" }),
  ];
  const briefDates: typeof ofDates = {
    date: dates({ day: "numeric", month: "short" }),
    month: ofDates.month,
  };
  const instants = new Intl.DateTimeFormat(locale, { dateStyle: "medium", timeStyle: "short" });
  return {
    language,
    say: sayIn(language),
    label: (name) => labelOf(name, language),
    format(value, type) {
      const text = String(value ?? "");
      if (/^-?\d+(\.\d+)?(e-?\d+)?$/.test(text)) return ofFigures[type]?.format(text as `${number}`) ?? text;
      return (isDay(text) && ofDates[type]?.format(new Date(text))) || text;
    },
    brief(value, type) {
      if (isFigure(type)) return (type === "percent" ? percent : compact).format(Number(value));
      return (isDay(String(value)) && briefDates[type]?.format(new Date(String(value)))) || String(value ?? "");
    },
    instant: (time) => instants.format(new Date(time)),
  };
}
